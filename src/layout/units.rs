//! The units in the description of a dataset, which are written for a charge.

use crate::field::FieldKind;

/// For a mass, μ takes the place of q.
pub fn in_units_of(field: FieldKind, description: &str) -> String {
    match field.field().gravity() {
        Some(_) => {
            description.replace("[q^2/(mu ", "[mu/(").replace("[q", "[mu").replace("or q", "or mu")
        }
        None => description.into(),
    }
}
