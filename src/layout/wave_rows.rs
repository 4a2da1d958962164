//! What the row of a mode holds besides, for a field of waves.

use num_complex::Complex64;

use super::rows::{Layout, Record};
use crate::mode::{Conserved, Ends, ModeErrors, WaveErrors, WaveResults, WaveformErrors};

/// The numbers in a row: the redshift, the error bar of h, and ten for each of the two errors.
pub(super) const NUMBERS: usize = 22;

pub(super) fn add(layout: &mut Layout<Complex64>, samples: usize) {
    // The source is a mass, and not a charge.
    let descriptions = layout.series.columns.iter_mut().map(|column| &mut column.about);
    for about in descriptions.chain(layout.numbers.columns.iter_mut().map(|one| &mut one.about)) {
        *about = about.replace("[q", "[mu").replace("or q", "or mu");
    }
    let about = "h_lm, where r (h_+ - i h_x) is the sum of h_lm times Y_lm of spin -2 [mu]";
    layout.series.add(
        ("radiation/infinity/h", about),
        &[samples],
        Complex64::new(f64::NAN, f64::NAN),
    );
    let mut add = |path: &str, about: &str| layout.numbers.add((path, about), &[], f64::NAN);
    add("modes/redshift", "share of the mode and the mode -m in the redshift; 0 if unbound [mu/M]");
    add("radiation/infinity/h_error", "error bar of h_lm at any sample [mu]");
    for part in ModeErrors::NAMES {
        let mut add = |group: &str, name: &str| {
            add(&format!("{group}/{part}/{name}"), &format!("bound on the {part} error of {name}"));
        };
        add("modes", "redshift");
        add("radiation/infinity", "h");
        for end in Ends::NAMES {
            for name in ["psi", "dpsi", "mode_energy", "mode_angular_momentum"] {
                add(&format!("radiation/{end}"), name);
            }
        }
    }
}

/// In the order of [`add`].
pub(super) fn extend(record: &mut Record<Complex64>, results: &WaveResults) {
    record.series.extend(&results.h);
    record.numbers.extend([results.redshift, results.h_errors.total()]);
    for (errors, h) in results.errors.zip(results.h_errors) {
        record.numbers.extend([errors.redshift, h]);
        for WaveformErrors { psi, dpsi, carried } in errors.ends {
            record.numbers.extend([psi, dpsi].into_iter().chain(carried));
        }
    }
}

pub(super) fn read(h: Vec<Complex64>, numbers: &[f64; NUMBERS]) -> WaveResults {
    let parts = ModeErrors::from([&numbers[2..12], &numbers[12..]]);
    let end = |n: &[f64]| WaveformErrors {
        psi: n[0],
        dpsi: n[1],
        carried: Conserved::from([n[2], n[3]]),
    };
    let errors =
        |n: &[f64]| WaveErrors { redshift: n[0], ends: Ends::from([&n[2..6], &n[6..]]).map(end) };
    WaveResults {
        h,
        h_errors: parts.map(|n| n[1]),
        redshift: numbers[0],
        errors: parts.map(errors),
    }
}
