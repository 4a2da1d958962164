//! The three runs from which [`super::estimate`] finds a mode and its errors.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use num_complex::Complex64;

use super::estimate::{LAGS, ReadingSite};
use super::grid::CharacteristicGrid;
use super::run::{GridDrive, GridRun};
use super::start_up::{StartUp, StartUpLeg, StartUpWindow};
use super::{pulse, sourced, start_up};
use crate::job::{CharacteristicOptions, Scheme};
use crate::math::simd::InstructionSet;
use crate::mode::{AtParticle, FieldValue, Mode};
use crate::solver::Unfinished;
use crate::world_line::{Point, WorldLine};

/// The modes of one ℓ that are evolved together. More would gain little, and spread less well.
pub const GROUP_SIZE: u32 = 8;
/// The grid's shortest wave grows by about exp(h ℓ(ℓ+1)/6) as it crosses the potential barrier.
/// This is the largest h ℓ(ℓ+1) allowed on any grid: a growth of 55.
pub const STABILITY_LIMIT: f64 = 24.0;

/// The characteristic solver for one job.
pub struct Characteristic {
    pub(super) world_line: Arc<dyn WorldLine>,
    pub(super) times: Vec<f64>,
    pub(super) options: CharacteristicOptions,
    pub(super) warm_up: Option<f64>,
    least_radius: f64,
    /// Where the charge comes out of the past horizon, if it does.
    pub(super) emergence: Option<Point>,
}

/// The runs that serve some consecutive samples.
pub struct GridStage<'a> {
    pub(super) samples: Range<usize>,
    pub fine: GridRun<'a>,
    /// The same with twice the step.
    coarse: GridRun<'a>,
    /// The field that an earlier start would add, if there can be one.
    earlier: Option<GridRun<'a>>,
    /// When the fine run starts, and when the earlier start does: −∞ if it misses nothing.
    pub(super) starts: [f64; 2],
}

impl<'a> GridStage<'a> {
    pub fn runs(&self) -> impl Iterator<Item = GridRun<'a>> {
        [self.fine, self.coarse].into_iter().chain(self.earlier)
    }
}

impl Characteristic {
    /// A solver for these sample times, which rise strictly. Its options must have passed `check_options`.
    pub fn new(
        world_line: Arc<dyn WorldLine>,
        times: Vec<f64>,
        options: CharacteristicOptions,
        warm_up: Option<f64>,
    ) -> Self {
        let least_radius = times.iter().map(|&t| world_line.at(t).r).fold(f64::INFINITY, f64::min);
        let emergence = start_up::emergence(&*world_line);
        Self { world_line, times, options, warm_up, least_radius, emergence }
    }

    /// The step h of the fine grid.
    pub fn step(&self, l: u32) -> f64 {
        1.0 / (self.options.points_per_m * (1.0 + self.options.rise_with_l * f64::from(l)))
    }

    pub fn grid(&self, h: f64) -> CharacteristicGrid {
        let origin = match (&self.options, self.emergence) {
            (CharacteristicOptions { pulse: Some(_), .. }, _) => pulse::corner(),
            (CharacteristicOptions { on_cell_tips: true, .. }, _) => self.world_line.at(0.0).r_star,
            // The field has a kink on the outgoing ray through this point. Between rays at a Gauss
            // node, where the Bernoulli polynomial B₂ vanishes, it makes no error of order h².
            (_, Some(point)) => point.r_star - point.t + 2.0 * h * sourced::GAUSS_2[0],
            _ => 0.0,
        };
        CharacteristicGrid { h, origin }
    }

    pub fn stages(&self, l: u32) -> Vec<GridStage<'_>> {
        let (world_line, h) = (&*self.world_line, self.step(l));
        let run = |scheme, h, drive| GridRun { world_line, l, scheme, grid: self.grid(h), drive };
        let stage = |samples, drive, earlier, starts| {
            let [fine, coarse] = [h, 2.0 * h].map(|h| run(self.options.scheme, h, drive));
            GridStage { samples, fine, coarse, earlier, starts }
        };
        if let Some(pulse) = self.options.pulse {
            return vec![stage(0..self.times.len(), GridDrive::Pulse(pulse), None, [0.0; 2])];
        }

        // A transient needs only one digit: a grid that resolves the ringing, and is stable.
        let l_plus_1 = f64::from(l + 1);
        let rough = (1.0 / l_plus_1).min(0.5).min(STABILITY_LIMIT / l_plus_1.powi(2));
        let start_up = StartUp::new(world_line, &self.times, self.least_radius, self.emergence, l);
        let stages = start_up.legs(self.warm_up).into_iter().map(
            |StartUpLeg { samples, switch, earlier }| {
                let between = GridDrive::Charge(StartUpWindow { on: earlier, off: Some(switch) });
                let misses_nothing = earlier.end <= start_up.emergence;
                stage(
                    samples,
                    GridDrive::Charge(StartUpWindow { on: switch, off: None }),
                    (earlier != switch).then(|| run(Scheme::Fourth, rough, between)),
                    [switch.start, if misses_nothing { f64::NEG_INFINITY } else { earlier.start }],
                )
            },
        );
        stages.collect()
    }

    /// Appends the stage's samples to the fields of the block.
    pub fn evolve_stage(
        &self,
        stage: &GridStage,
        block: &[Mode],
        fields: &mut [AtParticle],
        stop: &AtomicBool,
    ) -> Result<(), Unfinished> {
        let samples = &self.times[stage.samples.clone()];
        let times: Vec<_> = samples.iter().flat_map(|t| LAGS.map(|lag| t - lag)).collect();
        let evolve =
            |run: GridRun| Ok(run.evolve(block, &times, InstructionSet::best(), stop)?.fields);
        let (fine, coarse) = (evolve(stage.fine)?, evolve(stage.coarse)?);
        let added = stage.earlier.map(evolve).transpose()?;

        for (sample, &t) in samples.iter().enumerate() {
            let points = LAGS.map(|lag| self.world_line.at(t - lag));
            let age_ratio = (t - stage.starts[0]) / (t - stage.starts[1]);
            for (n, (mode, field)) in block.iter().zip(fields.iter_mut()).enumerate() {
                let of = |run: &[Vec<FieldValue>]| run[n].as_chunks().0[sample];
                let turns = points
                    .map(|then| Complex64::cis(f64::from(mode.m) * (then.phi - points[0].phi)));
                let site = ReadingSite {
                    l: mode.l,
                    point: points[0],
                    kinked: self.emergence.is_some(),
                    turns,
                };
                let (value, discretization) =
                    site.discretization(&of(&fine), &of(&coarse), &self.options);
                let transient = added.as_ref().map_or_else(FieldValue::default, |added| {
                    site.transient(&of(added), age_ratio)
                });
                if !(value + discretization + transient).is_finite() {
                    return Err(Unfinished::Diverged {
                        mode: *mode,
                        advice: "raise solver.points_per_M",
                    });
                }
                field.value.push(value);
                field.discretization.push(discretization);
                field.transient.push(transient);
            }
        }
        Ok(())
    }
}
