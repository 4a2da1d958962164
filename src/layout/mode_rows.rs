//! The rows of a run: everything that is stored about one mode.

use ndarray::Array2;
use num_complex::Complex64;

use super::rows::{EXTRA_LEVELS, Layout, Record};
use super::units::in_units_of;
use crate::computation::Computation;
use crate::executor::{Origin, Row};
use crate::field::FieldKind;
use crate::mode::{
    AtParticle, Conserved, Ends, FieldValue, Mode, ModeErrors, ModeField, ModeResult, Term,
    Waveform,
};
use crate::observables::BOUNDARIES;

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

/// The last numbers of a row: its extra levels, its origin and its checksum.
const OUTLINE_NUMBERS: usize = 6;

/// The derivatives in t of [`FIELD_PARTS`], for the second order and for the third.
const HIGHER_PARTS: [[&str; 2]; 2] =
    [["d2psi_dt2", "d2psi_dt_drstar"], ["d3psi_dt3", "d3psi_dt2_drstar"]];

/// The group of the waves at the nodes from which the momentum is integrated.
pub const QUADRATURE: &str = "radiation/infinity/quadrature";

const NAN: Complex64 = Complex64::new(f64::NAN, f64::NAN);

/// What each row of one run holds.
#[derive(Clone, Copy)]
pub struct RowShape {
    pub field: FieldKind,
    pub samples: usize,
    /// The highest derivative at the particle.
    pub order: usize,
    pub has_contributions: bool,
    pub has_radiation: bool,
    /// Whether that has its errors by source. For a mass the row then has h and the redshift too.
    pub holds_ends: bool,
    /// The nodes of the quadrature over u.
    pub nodes: usize,
}

impl RowShape {
    pub fn of(computation: &Computation) -> Self {
        Self {
            field: computation.job.field,
            samples: computation.columns().times.len(),
            order: computation.request.order,
            has_contributions: computation.computes("force"),
            has_radiation: computation.has_radiation(),
            holds_ends: computation.request.holds_ends.is_some(),
            nodes: computation.request.nodes.len(),
        }
    }

    /// That of a file, which `has` some of the datasets.
    pub fn from_datasets(
        field: FieldKind,
        [samples, nodes]: [usize; 2],
        has: impl Fn(&str) -> bool,
    ) -> Self {
        Self {
            field,
            samples,
            order: 1 + HIGHER_PARTS
                .iter()
                .filter(|[name, _]| has(&format!("modes/{name}")))
                .count(),
            has_contributions: has("modes/tetrad"),
            has_radiation: BOUNDARIES.iter().all(|(group, ..)| has(group)),
            holds_ends: has("radiation/infinity/transient"),
            nodes,
        }
    }

    /// h over ψ at infinity, if the rows have h.
    fn strain(&self, mode: Mode) -> Option<Complex64> {
        Some(self.field.field().gravity().filter(|_| self.holds_ends)?.strain(mode))
    }

    fn has_strain(&self) -> bool {
        self.strain(Mode { l: 2, m: 2 }).is_some()
    }

    /// The size of one row, in memory as in the file.
    pub fn bytes(&self) -> f64 {
        let optional =
            [(self.has_contributions, 3), (self.has_radiation, 4), (self.has_strain(), 1)];
        let series = 3
            + 6 * self.order
            + optional.iter().filter(|one| one.0).map(|one| one.1).sum::<usize>();
        ((series * self.samples + self.nodes) * size_of::<Complex64>()
            + if self.holds_ends { 340 } else { 160 }) as f64
    }

    /// Whether so many rows fit in these bytes.
    pub fn fit_in(&self, bytes: f64, rows: usize) -> bool {
        rows as f64 * self.bytes() <= bytes
    }

    /// The datasets of the rows, in the order on which the checksum is defined.
    pub fn layout(&self) -> Layout<Complex64> {
        let (mut layout, samples) = (Layout::new("modes"), self.samples);
        let Layout { series, numbers, .. } = &mut layout;
        let about = |text: &str| in_units_of(self.field, text);
        let mut add =
            |path: &str, text: &str, shape: &[usize]| series.add((path, &about(text)), shape, NAN);
        let mut add_number =
            |path: &str, text: &str| numbers.add((path, &about(text)), &[], f64::NAN);
        for (group, prefix) in FIELD_GROUPS {
            for (name, about) in FIELD_PARTS {
                add(&format!("{group}/{name}"), &format!("{prefix}{about}"), &[samples]);
            }
            for name in HIGHER_PARTS[..self.order - 1].as_flattened() {
                add(
                    &format!("{group}/{name}"),
                    &format!("{prefix}{name} at the particle, the limit from outside"),
                    &[samples],
                );
            }
        }
        if self.has_contributions {
            let about = "what the modes m and -m contribute to the multipoles: for the scalar, to Phi_(0) at l \
                         and to Phi_(+) at l-1 and l+1; for a mass, to F_t, F_r and F_phi at l [q/M^2]";
            add("modes/tetrad", about, &[3, samples]);
        }
        for (group, place, time) in BOUNDARIES.iter().filter(|_| self.has_radiation) {
            add(&format!("{group}/psi"), &format!("psi_lm at {place} [q]"), &[samples]);
            add(
                &format!("{group}/dpsi"),
                &format!("d psi_lm / d{time} at {place} [q/M]"),
                &[samples],
            );
            for (suffix, prefix) in [("", ""), ("_error", "error bar of the ")] {
                for (name, units) in CARRIED {
                    let about = format!(
                        "{prefix}{name} that the modes m and -m carry through {place}: the \
                         mean rate on a bound orbit, or else the total [{units}]"
                    );
                    add_number(&format!("{group}/mode_{name}{suffix}"), &about);
                }
            }
        }
        if self.has_strain() {
            add(
                "radiation/infinity/h",
                "h_lm, where r (h_+ - i h_x) is the sum of h_lm times Y_lm of spin -2 [mu]",
                &[samples],
            );
            add_number(
                "modes/redshift",
                "what the modes m and -m add to the redshift; 0 if it is not computed [mu/M]",
            );
            add_number("radiation/infinity/h_error", "error bar of h_lm at any sample [mu]");
        }
        if self.nodes > 0 {
            let about =
                "d psi_lm / du at null infinity, at the nodes; 0 where it is not read [q/M]";
            add(&format!("{QUADRATURE}/dpsi"), about, &[self.nodes]);
        }
        for part in ModeErrors::NAMES.into_iter().filter(|_| self.holds_ends) {
            let of_mass = [("modes", "redshift"), ("radiation/infinity", "h")]
                .into_iter()
                .filter(|_| self.has_strain());
            let names = ["psi", "dpsi", "mode_energy", "mode_angular_momentum"];
            for (group, name) in of_mass
                .chain(BOUNDARIES.iter().flat_map(|(group, ..)| names.map(|name| (*group, name))))
            {
                add_number(
                    &format!("{group}/{part}/{name}"),
                    &format!("bound on the {part} error of {name}"),
                );
            }
        }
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

    /// In the order of the [`Self::layout`].
    pub fn record(
        &self,
        mode @ Mode { l, m }: Mode,
        Row { result, origin }: &Row,
    ) -> Record<Complex64> {
        let ModeResult {
            field: ModeField { particle, radiation, mean, extra_levels },
            contributions,
        } = result;
        let (mut series, mut numbers) =
            (Vec::with_capacity(self.bytes() as usize / size_of::<Complex64>()), Vec::new());
        for part in 0..3 {
            series.extend(particle[0].parts()[part].iter().map(|value| value.psi));
            for values in particle.iter().map(|order| order.parts()[part]) {
                series.extend(values.iter().map(|value| value.dpsi_dt));
                series.extend(values.iter().map(|value| value.dpsi_drstar));
            }
        }
        series.extend(contributions);
        for wave in radiation.iter().flat_map(Ends::as_ref) {
            series.extend(wave.psi.iter().chain(&wave.dpsi));
            numbers.extend(wave.carried.map(|carried| carried.value));
            numbers.extend(wave.carried.map(|carried| carried.errors.total()));
        }
        if let Some(ends) = radiation.as_ref().filter(|_| self.holds_ends) {
            let strain = self.strain(mode);
            let h_errors =
                strain.map(|strain| ends.infinity.psi_errors.map(|error| strain.norm() * error));
            series.extend(
                strain
                    .iter()
                    .flat_map(|strain| ends.infinity.psi.iter().map(move |psi| psi * strain)),
            );
            let at_nodes = ends.infinity.dpsi_at_nodes.iter().copied();
            series.extend(at_nodes.chain(std::iter::repeat(NAN)).take(self.nodes));
            numbers.extend(h_errors.iter().flat_map(|errors| [mean.value, errors.total()]));
            for part in 0..2 {
                numbers
                    .extend(h_errors.iter().flat_map(|errors| [mean.errors[part], errors[part]]));
                for Waveform { psi_errors, dpsi_errors, carried, .. } in ends.as_ref() {
                    numbers.extend([psi_errors[part], dpsi_errors[part]]);
                    numbers.extend(carried.map(|carried| carried.errors[part]));
                }
            }
        }
        let mut record = Record { series, numbers };
        let checksum = record.checksum(bytemuck::cast_slice(&[l, m]), record.numbers.len());
        let &Origin { round, block, rank, seconds } = origin;
        record.numbers.extend([
            (*extra_levels).into(),
            round.into(),
            block.into(),
            rank.into(),
            seconds,
            checksum.into(),
        ]);
        record
    }

    /// The reverse of that. `None` if the checksum is wrong.
    pub fn row(&self, mode: Mode, record: &Record<Complex64>) -> Option<Row> {
        let mut row = outline(mode, record).filter(|_| self.samples > 0)?;
        let (mut series, mut numbers) =
            (record.series.chunks_exact(self.samples), record.numbers.iter());
        let mut next = || series.next().expect("there is a series for each dataset");
        let mut number = || *numbers.next().expect("there is a number for each dataset");
        let ModeResult { field, contributions } = &mut row.result;
        field.particle = vec![AtParticle::default(); self.order];
        for part in 0..3 {
            let mut psi = next();
            for AtParticle { value, discretization, transient } in &mut field.particle {
                let (dpsi_dt, dpsi_drstar) = (next(), next());
                let at = |i: usize| FieldValue {
                    psi: psi[i],
                    dpsi_dt: dpsi_dt[i],
                    dpsi_drstar: dpsi_drstar[i],
                };
                *[value, discretization, transient][part] = (0..self.samples).map(at).collect();
                psi = dpsi_dt;
            }
        }
        let count = if self.has_contributions { 3 } else { 0 };
        *contributions = Array2::from_shape_vec(
            (count, self.samples),
            Vec::from_iter((0..count).map(|_| next())).concat(),
        )
        .ok()?;
        field.radiation = self.has_radiation.then(|| {
            Ends::default().map(|()| {
                let [values, errors] = [(); 2].map(|()| Conserved::default().map(|()| number()));
                let carried = values
                    .zip(errors)
                    .map(|(value, error)| Term { value, errors: [error, 0.0].into() });
                Waveform { psi: next().into(), dpsi: next().into(), carried, ..Waveform::default() }
            })
        });
        let Some(ends) = field.radiation.as_mut().filter(|_| self.holds_ends) else {
            return Some(row);
        };
        ends.infinity.dpsi_at_nodes = record.series[record.series.len() - self.nodes..].into();
        // What belongs to h follows from ψ.
        let of_mass = |number: &mut dyn FnMut() -> f64| {
            if self.has_strain() { [number(), number()][0] } else { 0.0 }
        };
        field.mean.value = of_mass(&mut number);
        for part in 0..2 {
            field.mean.errors[part] = of_mass(&mut number);
            for Waveform { psi_errors, dpsi_errors, carried, .. } in ends.as_mut() {
                (psi_errors[part], dpsi_errors[part]) = (number(), number());
                carried.as_mut().into_iter().for_each(|carried| carried.errors[part] = number());
            }
        }
        Some(row)
    }
}

/// A row with none of its values. `None` if the checksum is wrong.
pub fn outline(Mode { l, m }: Mode, record: &Record<Complex64>) -> Option<Row> {
    let (checked, &[extra_levels, round, block, rank, seconds, sum]) =
        record.numbers.split_last_chunk::<OUTLINE_NUMBERS>()?;
    if sum != f64::from(record.checksum(bytemuck::cast_slice(&[l, m]), checked.len())) {
        return None;
    }
    let origin = Origin { round: round as i32, block: block as i32, rank: rank as i32, seconds };
    let field = ModeField {
        extra_levels: extra_levels.min(f64::from(u8::MAX)) as u32,
        ..ModeField::default()
    };
    Some(Row { result: ModeResult { field, ..ModeResult::default() }, origin })
}
