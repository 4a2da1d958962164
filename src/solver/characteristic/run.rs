//! One evolution of a block of modes on one grid.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use num_complex::Complex64;

use super::extraction::{Probe, field_value};
use super::grid::{CharacteristicGrid, Domain, GridPoint, MARGIN, PotentialTable};
use super::kernel::{Band, GridReading, Pack, Patch};
use super::passage::{Passage, Traversal};
use super::phase::Harmonic;
use super::pulse::{self, GIVEN_RAYS};
use super::sourced::CellSource;
use super::start_up::StartUpWindow;
use super::vacuum::{self, VacuumColumns};
use crate::job::{Pulse, Scheme};
use crate::math::simd::InstructionSet;
use crate::mode::{FieldValue, Mode};
use crate::solver::Unfinished;
use crate::world_line::WorldLine;

/// The rows of a band. A strip is fetched into the cache once for this many updates.
const BAND_ROWS: usize = 128;

/// What makes the field.
#[derive(Clone, Copy, Debug)]
pub enum GridDrive {
    Charge(StartUpWindow),
    /// The world line is then that of an observer, and the grid's origin is [`pulse::corner`].
    Pulse(Pulse),
}

/// The problem that is solved: all of it but the values of m and the times at which to read it.
#[derive(Clone, Copy)]
pub struct GridRun<'a> {
    pub world_line: &'a dyn WorldLine,
    pub l: u32,
    pub scheme: Scheme,
    pub grid: CharacteristicGrid,
    pub drive: GridDrive,
}

pub struct GridResult {
    /// By mode, and then by time.
    pub fields: Vec<Vec<FieldValue>>,
    /// The cells that were updated, each for the whole block.
    #[cfg_attr(not(any(test, feature = "bench")), expect(dead_code))]
    pub cells: u64,
}

impl GridRun<'_> {
    /// The part of the grid that is needed to read the field between these times.
    pub fn domain(&self, first: f64, last: f64) -> Domain {
        let at = |t: f64| self.world_line.at(t);
        match self.drive {
            GridDrive::Charge(window) => {
                Domain::about(self.grid, &at(window.on.start.min(first)), &at(last))
            }
            GridDrive::Pulse(_) => {
                let arrival = (at(0.0).r_star - self.grid.origin).abs();
                let Domain { rows, u, v, boundary } =
                    Domain::about(self.grid, &at(0.0), &at(last.max(arrival)));
                Domain {
                    rows: 0..rows.end + MARGIN,
                    u: GIVEN_RAYS as i64..u.end,
                    v: 1..v.end,
                    boundary,
                }
            }
        }
    }

    /// The probes at these times. Before the initial rays of a pulse there is no field to read.
    pub fn probes(&self, times: &[f64]) -> Vec<Option<Probe>> {
        let probe = |&t: &f64| {
            let point = self.world_line.at(t);
            match self.drive {
                GridDrive::Charge(_) => Some(Probe::new(self.grid, point, i64::MIN)),
                GridDrive::Pulse(_) => {
                    let reached = self.grid.rays_of(&point).iter().all(|&ray| ray >= 0.0);
                    reached.then(|| Probe::new(self.grid, point, 0))
                }
            }
        };
        times.iter().map(probe).collect()
    }

    pub fn domain_for(&self, times: &[f64]) -> Domain {
        let extreme = |pick: fn(f64, f64) -> f64| times.iter().copied().fold(times[0], pick);
        self.domain(extreme(f64::min), extreme(f64::max))
    }

    pub fn source<'a>(&'a self, potential: &'a PotentialTable) -> Option<CellSource<'a>> {
        let Self { world_line, l, grid, drive: GridDrive::Charge(window), .. } = *self else {
            return None;
        };
        Some(CellSource { world_line, l, grid, potential, window })
    }

    /// The field of each mode at each of the times, which may come in any order.
    pub fn evolve(
        &self,
        modes: &[Mode],
        times: &[f64],
        set: InstructionSet,
        stop: &AtomicBool,
    ) -> Result<GridResult, Unfinished> {
        let domain = self.domain_for(times);
        let potential = PotentialTable::new(self.l, self.grid, &domain);
        let columns = VacuumColumns::new(self.scheme, &potential, self.grid.h, &domain);
        let harmonics: Vec<_> = modes.iter().map(|&mode| Harmonic::new(mode)).collect();
        let probes = self.probes(times);
        let mut queue = Queue::new(&probes);
        // Field 2n is the real part of mode n, and field 2n + 1 its imaginary part.
        let mut packs = Pack::all(set, 2 * modes.len(), &domain, times.len());
        self.set_initial_data(&mut packs, &potential, &domain);

        let source = self.source(&potential);
        let mut passage = Passage::from_row(self.world_line, self.grid, domain.rows.start);
        let mut cells = 0;
        for first in domain.rows.clone().step_by(BAND_ROWS) {
            let rows = first..domain.rows.end.min(first + BAND_ROWS as i64);
            let [from, to] = [rows.start, rows.end]
                .map(|row| self.grid.nearest(&self.world_line.at(self.grid.t(row))).u());
            let (near, readings) = (from - MARGIN..to + MARGIN, queue.readings(&rows));
            let mut band = Band { rows: rows.clone(), near, readings, ..Band::default() };
            if let Some(source) = &source {
                rows.for_each(|_| {
                    self.add_patches(&mut band, source, passage.advance(), &harmonics)
                });
            }
            let mut updated = 0;
            for pack in &mut packs {
                Unfinished::check(stop)?;
                updated = pack.advance(&domain, &columns, &band);
            }
            cells += updated;
        }

        let mut fields = vec![Vec::with_capacity(times.len()); modes.len()];
        for (index, probe) in probes.iter().enumerate() {
            Unfinished::check(stop)?;
            let read: Vec<_> = packs.iter().flat_map(|pack| pack.readings(index)).collect();
            let jumps = self.jump_terms(probe.as_ref(), &harmonics);
            for ((field, parts), jump) in fields.iter_mut().zip(read.chunks(2)).zip(jumps) {
                field.push(field_value(|q| Complex64::new(parts[0][q], parts[1][q])) + jump);
            }
        }
        Ok(GridResult { fields, cells })
    }

    fn set_initial_data(&self, packs: &mut [Pack], potential: &PotentialTable, domain: &Domain) {
        let GridDrive::Pulse(pulse) = self.drive else { return };
        let rays = pulse::first_rays(pulse, potential, self.grid.h, domain.v.end as usize);
        for (u, ray) in (0..).zip(rays) {
            for (v, value) in (0..).zip(ray) {
                for pack in packs.iter_mut() {
                    pack.set(
                        GridPoint::on_rays(u, v),
                        |field| if field % 2 == 0 { value } else { 0.0 },
                    );
                }
            }
        }
    }

    /// The traversed cell of one row, and the cells beside it whose stencil straddles the particle.
    fn add_patches(
        &self,
        band: &mut Band,
        source: &CellSource,
        cell: &Traversal,
        harmonics: &[Harmonic],
    ) {
        let sourced = match self.scheme {
            Scheme::Fourth | Scheme::Mixed => source.fourth_order(cell),
            Scheme::Second => source.second_order(cell),
        };
        band.patches.push(Patch {
            top: cell.top,
            taps: sourced.taps,
            source: Some(band.sources.len()),
        });
        for harmonic in harmonics {
            let value = harmonic.combine(cell.particle.phi, &sourced.source);
            band.sources.extend([value.re, value.im]);
        }
        if self.scheme == Scheme::Fourth {
            for (away, distance) in [(-1, 2), (-1, 4), (1, 2), (1, 4)] {
                let top = cell.top.back((0, away * distance));
                // If any node of the stencil lies beyond the particle, then point 7 or 10 does.
                if cell.is_inside(top.back((3, -3 * away))) == (away > 0) {
                    let taps = vacuum::one_sided(source.potential, self.grid.h, top.column, away);
                    band.patches.push(Patch { top, taps, source: None });
                }
            }
        }
    }

    /// What the jumps add to each mode at one probe.
    fn jump_terms(&self, probe: Option<&Probe>, harmonics: &[Harmonic]) -> Vec<FieldValue> {
        if let (GridDrive::Charge(window), Some(probe)) = (self.drive, probe)
            && let share = window.at(probe.point.t)
            && share != 0.0
        {
            let moments = probe.jump_moments(self.world_line, self.l);
            let term = |harmonic: &Harmonic| {
                field_value(|q| harmonic.combine(probe.point.phi, &moments[q])) * share
            };
            return harmonics.iter().map(term).collect();
        }
        vec![FieldValue::default(); harmonics.len()]
    }
}

/// The probes that have yet to be finished, with their numbers, the earliest last.
struct Queue<'a>(Vec<(usize, &'a Probe)>);

impl<'a> Queue<'a> {
    fn new(probes: &'a [Option<Probe>]) -> Self {
        let numbered =
            probes.iter().enumerate().filter_map(|(n, probe)| Some((n, probe.as_ref()?)));
        let mut waiting: Vec<_> = numbered.collect();
        waiting.sort_by_key(|(_, probe)| -probe.first_row());
        Self(waiting)
    }

    /// The readings in these rows, which follow those of the last call.
    fn readings(&mut self, rows: &Range<i64>) -> Vec<GridReading> {
        while self.0.pop_if(|(_, probe)| probe.last_row() < rows.start).is_some() {}
        let begun = self.0.iter().rev().take_while(|(_, probe)| probe.first_row() < rows.end);
        let mut readings: Vec<_> = begun
            .flat_map(|&(probe, block)| {
                block.nodes().map(move |(node, shares)| GridReading { node, shares, probe })
            })
            .filter(|reading| rows.contains(&reading.node.row))
            .collect();
        readings.sort_by_key(|reading| reading.node.row);
        readings
    }
}
