//! The ways in which a command ends without its result, and their exit statuses.

use std::fmt::Display;
use std::io::{Write, stderr};
use std::process::ExitCode;

use serde::{Deserialize, Serialize};

use crate::cluster::Interruption;
use crate::computation;
use crate::input::{Input, InputError};
use crate::solver::Unfinished;
use crate::store::StoreError;

/// Each kind holds the whole text that the user reads.
#[derive(Debug, Serialize, Deserialize)]
pub enum Failure {
    /// Bad input or usage.
    Refused(String),
    Failed(String),
    /// The same command goes on from here.
    Stopped(String),
}

impl Failure {
    pub fn refused(message: impl Display) -> Self {
        Self::Refused(format!("error: {message}"))
    }

    pub fn failed(message: impl Display) -> Self {
        Self::Failed(format!("error: {message}"))
    }

    /// That of the computation of `input`. A refusal is traced to its line.
    pub fn of(failure: computation::Failure, input: &Input) -> Self {
        match failure {
            computation::Failure::Refused(refusal) => input.explain(refusal).into(),
            other => Self::failed(other),
        }
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::Refused(error.to_string())
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Unsuitable(message) => Self::refused(message),
            StoreError::Unavailable(message) => Self::failed(message),
        }
    }
}

impl From<computation::Failure> for Interruption {
    fn from(failure: computation::Failure) -> Self {
        match failure {
            computation::Failure::Unfinished(Unfinished::Stopped) => Self::Stopped,
            other => Self::Failed(other.to_string()),
        }
    }
}

/// The exit status of an outcome. Of several ranks, only one `speaks`.
pub fn conclude(outcome: Result<(), Failure>, speaks: bool) -> ExitCode {
    let (status, text) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Failed(text)) => (1, text),
        Err(Failure::Refused(text)) => (2, text),
        // EX_TEMPFAIL of sysexits.h.
        Err(Failure::Stopped(text)) => (75, text),
    };
    if speaks {
        // If standard error is gone, the status must still come through.
        let _ = stderr().write_all(format!("{text}\n").as_bytes());
    }
    ExitCode::from(status)
}

/// Why the rounds end early.
pub enum Halt {
    Computation(computation::Failure),
    Command(Failure),
}

impl From<computation::Failure> for Halt {
    fn from(failure: computation::Failure) -> Self {
        Self::Computation(failure)
    }
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Command(failure)
    }
}
