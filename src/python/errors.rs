//! The command's messages, as Python's exception.

use pyo3::PyErr;

use crate::computation::Failure;
use crate::input::InputError;
use crate::refusal::Refusal;

pyo3::import_exception!(scalarforce.output, ScalarforceError);

pub fn error(message: impl Into<String>) -> PyErr {
    ScalarforceError::new_err(message.into())
}

/// Keywords have no lines to point at, and an exception has its own heading.
pub fn bad_input(cause: InputError) -> PyErr {
    error(cause.without_places().to_string().trim_start_matches("error: "))
}

pub fn refused(Refusal { message, help, .. }: Refusal) -> PyErr {
    error(help.iter().fold(message, |text, help| text + "\nhelp: " + help))
}

pub fn failed(failure: Failure) -> PyErr {
    match failure {
        Failure::Refused(refusal) => refused(refusal),
        other => error(other.to_string()),
    }
}
