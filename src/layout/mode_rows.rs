//! The rows of a run: everything that is stored about one mode.

use ndarray::Array2;
use num_complex::Complex64;

use super::rows::{EXTRA_LEVELS, Layout, Record};
use super::wave_rows;
use crate::computation::Computation;
use crate::executor::{Origin, Row};
use crate::field::Field;
use crate::math::uncertain::ValueWithError;
use crate::mode::{Conserved, Ends, FieldValue, Mode, ModeField, ModeResult, Waveform};

/// The groups that hold ψ and its derivatives for each mode and sample.
const FIELD_GROUPS: [(&str, &str); 3] = [
    ("modes", ""),
    ("modes/discretization", "signed estimate of the discretization error of "),
    ("modes/transient", "signed estimate of the start-up transient in "),
];

const FIELD_PARTS: [(&str, &str); 3] = [
    ("psi", "psi_lm at the particle, which for the scalar is r Phi_lm [q]"),
    ("dpsi_dt", "d psi_lm / dt at the particle, the limit from outside [q/M]"),
    ("dpsi_drstar", "d psi_lm / dr* at the particle, the limit from outside [q/M]"),
];

const CARRIED: [(&str, &str); 2] =
    [("energy", "q^2/M^2 or q^2/M"), ("angular_momentum", "q^2/M or q^2")];

/// The last numbers of a row: its extra rungs, its origin and its checksum.
const OUTLINE_NUMBERS: usize = 6;

/// Where radiation is read: the group, the place in words, and its time coordinate.
pub const BOUNDARIES: [(&str, &str, &str); 2] =
    [("radiation/infinity", "null infinity", "u"), ("radiation/horizon", "the horizon", "v")];

/// What a row holds besides the field at the particle.
#[derive(Clone, Copy, PartialEq)]
pub enum Contents {
    Shares,
    SharesAndRadiation,
    /// The radiation, and in place of the contributions what [`wave_rows`] adds.
    Waves,
}

impl Contents {
    pub fn new(field: &dyn Field, has_radiation: bool) -> Self {
        match field.waves() {
            Some(_) => Self::Waves,
            None if has_radiation => Self::SharesAndRadiation,
            None => Self::Shares,
        }
    }

    pub fn of(computation: &Computation) -> Self {
        Self::new(computation.field(), computation.has_radiation())
    }
}

/// The size of one row, in memory as in the file.
pub fn row_bytes(samples: usize, contents: Contents) -> f64 {
    let (series, rest) = match contents {
        Contents::Shares => (12, 160),
        Contents::SharesAndRadiation => (16, 160),
        Contents::Waves => (14, 340),
    };
    (series * samples * size_of::<Complex64>() + rest) as f64
}

/// The datasets of the rows, in the order on which the checksum is defined.
pub fn layout(samples: usize, contents: Contents) -> Layout<Complex64> {
    let mut layout = Layout::new("modes");
    let Layout { series, numbers, .. } = &mut layout;
    let mut add = |path: &str, about: &str, shape: &[usize]| {
        series.add((path, about), shape, Complex64::new(f64::NAN, f64::NAN))
    };
    for (group, prefix) in FIELD_GROUPS {
        for (name, about) in FIELD_PARTS {
            add(&format!("{group}/{name}"), &format!("{prefix}{about}"), &[samples]);
        }
    }
    let about = "contributions of the mode and the mode -m in the multipoles l, l-1 and l+1: for the \
                 scalar, those of Phi_(0), Phi_(+) and Phi_(+) [q/M^2]";
    if contents != Contents::Waves {
        add("modes/tetrad", about, &[3, samples]);
    }
    for (group, place, time) in BOUNDARIES.iter().filter(|_| contents != Contents::Shares) {
        add(&format!("{group}/psi"), &format!("psi_lm at {place} [q]"), &[samples]);
        add(&format!("{group}/dpsi"), &format!("d psi_lm / d{time} at {place} [q/M]"), &[samples]);
        for (suffix, prefix) in [("", ""), ("_error", "error bar of the ")] {
            for (name, units) in CARRIED {
                let about = format!(
                    "{prefix}{name} that the mode and the mode -m carry through {place}: the \
                     mean rate on a bound orbit, or else the total [{units}]"
                );
                numbers.add((&format!("{group}/mode_{name}{suffix}"), &about), &[], f64::NAN);
            }
        }
    }
    if contents == Contents::Waves {
        wave_rows::add(&mut layout, samples);
    }
    let numbers = &mut layout.numbers;
    let about = "how often the solver refined its first settings to meet the goal, or -1";
    numbers.add((EXTRA_LEVELS, about), &[], -1);
    numbers.add(("modes/round", "round of refinement that evolved the mode, or -1"), &[], -1);
    numbers.add(("modes/block", "first row of those evolved with this one, or -1"), &[], -1);
    numbers.add(("modes/rank", "MPI rank that evolved the mode, or -1"), &[], -1);
    let about = "an equal part of the CPU time of the mode's block [s]";
    numbers.add(("modes/seconds", about), &[], f64::NAN);
    numbers.add(("modes/checksum", "CRC-32 of the row"), &[], 0_u32);
    layout
}

impl Row {
    /// In the order of the [`layout`].
    pub fn record(&self, Mode { l, m }: Mode) -> Record<Complex64> {
        let (room, mut numbers) = (16 * self.result.field.value.len(), Vec::new());
        let mut series = Vec::with_capacity(room);
        for values in [
            &self.result.field.value,
            &self.result.field.discretization,
            &self.result.field.transient,
        ] {
            series.extend(values.iter().map(|value| value.psi));
            series.extend(values.iter().map(|value| value.dpsi_dt));
            series.extend(values.iter().map(|value| value.dpsi_drstar));
        }
        series.extend(self.result.contributions.iter());
        for wave in self.result.field.radiation.iter().flat_map(Ends::as_ref) {
            series.extend(wave.psi.iter().chain(&wave.dpsi));
            numbers.extend(wave.carried.map(|carried| carried.value));
            numbers.extend(wave.carried.map(|carried| carried.error));
        }
        let mut record = Record { series, numbers };
        self.result.field.waves.iter().for_each(|waves| wave_rows::extend(&mut record, waves));
        let checksum = record.checksum(bytemuck::cast_slice(&[l, m]), record.numbers.len());
        let Origin { round, block, rank, seconds } = self.origin;
        record.numbers.push(self.result.field.extra_levels.into());
        record.numbers.extend([round.into(), block.into(), rank.into(), seconds, checksum.into()]);
        record
    }

    /// A row with none of its values. `None` if the checksum is wrong.
    pub fn outline(record: &Record<Complex64>, Mode { l, m }: Mode) -> Option<Self> {
        let (carried, &[extra_levels, round, block, rank, seconds, sum]) =
            record.numbers.split_last_chunk::<OUTLINE_NUMBERS>()?;
        if sum != f64::from(record.checksum(bytemuck::cast_slice(&[l, m]), carried.len())) {
            return None;
        }
        let origin =
            Origin { round: round as i32, block: block as i32, rank: rank as i32, seconds };
        let extra_levels = extra_levels.min(f64::from(u8::MAX)) as u32;
        let field = ModeField { extra_levels, ..ModeField::default() };
        Some(Self { result: ModeResult { field, contributions: Array2::default((0, 0)) }, origin })
    }

    /// `None` if the checksum is wrong.
    pub fn from_record(record: &Record<Complex64>, mode: Mode, samples: usize) -> Option<Self> {
        let Self { result, origin } = Self::outline(record, mode).filter(|_| samples > 0)?;
        let (carried, _of_outline) = record.numbers.split_last_chunk::<OUTLINE_NUMBERS>()?;
        let mut series = record.series.chunks_exact(samples);
        let mut next = || series.next().expect("there is a series for each dataset");
        let [value, discretization, transient] = [(); 3].map(|()| {
            (next().iter().zip(next()).zip(next()))
                .map(|((&psi, &dpsi_dt), &dpsi_drstar)| FieldValue { psi, dpsi_dt, dpsi_drstar })
                .collect()
        });
        let (carried, of_waves) = match carried.split_last_chunk::<{ wave_rows::NUMBERS }>() {
            Some((carried, of_waves)) => (carried, Some(of_waves)),
            None => (carried, None),
        };
        let count = if of_waves.is_some() { 0 } else { 3 };
        let contributions = (0..count).map(|_| next()).collect::<Vec<_>>().concat();
        let contributions = Array2::from_shape_vec((count, samples), contributions).ok()?;
        let mut waves = carried.as_chunks().0.iter().map(|&[e, l, e_error, l_error]| {
            let energy = ValueWithError { value: e, error: e_error };
            let angular_momentum = ValueWithError { value: l, error: l_error };
            let carried = Conserved { energy, angular_momentum };
            Waveform { psi: next().into(), dpsi: next().into(), carried }
        });
        let radiation =
            (waves.next().zip(waves.next())).map(|(infinity, horizon)| Ends { infinity, horizon });
        let waves = of_waves.map(|numbers| wave_rows::read(next().into(), numbers));
        let field =
            ModeField { value, discretization, transient, radiation, waves, ..result.field };
        Some(Self { result: ModeResult { field, contributions }, origin })
    }
}
