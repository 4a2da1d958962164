//! What the spectral solver is asked to solve.

use std::sync::Arc;

use super::calibration::Calibration;
use super::timeline::Timeline;
use super::waves::Span;
use crate::field::Field;
use crate::job::SpectralOptions;
use crate::math::lanes::GROUP;
use crate::mode::Mode;
use crate::solver::Request;
use crate::world_line::WorldLine;

pub struct Spectral {
    pub(super) world_line: Arc<dyn WorldLine>,
    pub(super) field: Arc<dyn Field>,
    pub(super) timeline: Timeline,
    pub(super) request: Request,
    /// Present exactly if the ends are held.
    pub(super) span: Option<Span>,
    pub(super) options: SpectralOptions,
    pub(super) warm_up: Option<f64>,
    pub(super) calibration: Calibration,
}

impl Spectral {
    pub fn new(
        world_line: Arc<dyn WorldLine>,
        field: Arc<dyn Field>,
        request: &Request,
        options: SpectralOptions,
        warm_up: Option<f64>,
    ) -> Self {
        let span = request.holds_ends.map(|_| Span::new(&*world_line, request, warm_up.is_none()));
        let besides = span.iter().flat_map(Span::times);
        let timeline = Timeline::new(&*world_line, request, besides, warm_up.is_none());
        Self {
            world_line,
            field,
            timeline,
            request: request.clone(),
            span,
            options,
            warm_up,
            calibration: Calibration::FITTED,
        }
    }

    /// How far this ℓ lies above the multipole that radiates most: the dipole, or the quadrupole.
    pub(super) fn above_loudest(&self, l: u32) -> u32 {
        l.saturating_sub(self.field.modes().lowest_l.max(1))
    }

    /// The monopole is alone, for it starts differently. The others follow in fours, counted from
    /// the first mode, so that a group's members do not depend on l_max.
    pub(super) fn group_of(&self, mode: Mode) -> usize {
        if mode.l == 0 { 0 } else { 1 + self.field.modes().position(mode) / GROUP }
    }
}
