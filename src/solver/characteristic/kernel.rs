//! The tuned update of the grid: one real field to a SIMD lane, in tiles that fit the L1 cache.
//!
//! The weights of a cell depend on ℓ and r* alone, so the real and imaginary parts of all m share
//! them: nine multiply-adds a value. A band of rows is cut along outgoing rays into strips. A cell
//! reads only its own ray and earlier ones, so each strip can be taken through the whole band
//! before the next. The cells near the particle also read later rays; they share one strip.

use std::array::from_fn;
use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::extraction::Shares;
use super::grid::{Domain, GridPoint, REACH};
use super::stencil::{add_product, cells};
use super::vacuum::{Taps, VacuumColumns, Weights};
use crate::math::simd::InstructionSet;

/// The rows that are kept: the three that a cell reads, and its own.
const KEPT_ROWS: usize = 4;
/// What a strip's fields and weights may take of an L1 cache of 32 KiB.
const STRIP_BYTES: usize = 22 << 10;
const CACHE_LINE: usize = 64;

/// A cell whose vacuum value is replaced.
pub struct Patch {
    pub top: GridPoint,
    pub taps: Taps,
    /// Where its source starts in [`Band::sources`].
    pub source: Option<usize>,
}

/// A node's part in one probe.
pub struct GridReading {
    pub node: GridPoint,
    pub shares: Shares,
    pub probe: usize,
}

/// Consecutive rows, and all that is special in them, in the order of the rows.
#[derive(Default)]
pub struct Band {
    pub rows: Range<i64>,
    /// The outgoing rays that hold the patches, the readings and all the nodes that those read.
    pub near: Range<i64>,
    pub patches: Vec<Patch>,
    /// For each sourced cell, one number for each field of the block.
    pub sources: Vec<f64>,
    pub readings: Vec<GridReading>,
}

/// As many real fields as fit in one or two vector registers, on the last four rows.
pub struct Pack {
    set: InstructionSet,
    lanes: usize,
    /// Which fields of the block these are.
    fields: Range<usize>,
    layout: LaneLayout,
    storage: Vec<f64>,
    /// ψ, ∂tψ and ∂r*ψ so far, by probe and then by lane.
    sums: Vec<[f64; 3]>,
}

/// A node's place is set by its ingoing ray and its row. It is thus overwritten by a node four
/// outgoing rays later, which comes after every cell that reads it, however the strips are cut.
#[derive(Clone, Copy)]
struct LaneLayout {
    first_ray: i64,
    stride: usize,
}

impl LaneLayout {
    #[inline(always)]
    fn place(self, node: GridPoint) -> usize {
        node.row.rem_euclid(KEPT_ROWS as i64) as usize * self.stride
            + (node.v() - self.first_ray) as usize
    }
}

impl Pack {
    /// Packs for `fields` real fields, all zero.
    ///
    /// With registers of four lanes or fewer the loading of weights sets the pace, so two registers
    /// share them. AVX2 gives the same bits as AVX-512, so it takes the last few fields, which
    /// would leave most of a wider register idle.
    pub fn all(set: InstructionSet, fields: usize, domain: &Domain, probes: usize) -> Vec<Self> {
        let register = set.run(RegisterWidth);
        let widest = if register > 4 { register } else { 2 * register };
        let narrow =
            InstructionSet::available().into_iter().find(|set| set.run(RegisterWidth) == 4);
        // Rows 16 places apart, modulo 128, share neither cache sets nor low address bits.
        let stride = ((domain.v.end - domain.v.start + REACH) as usize).next_multiple_of(128) + 16;
        let layout = LaneLayout { first_ray: domain.v.start - REACH, stride };
        let pack = |first: usize| {
            let fields = first..fields.min(first + widest);
            let set = narrow.filter(|_| register > 4 && fields.len() <= 4).unwrap_or(set);
            let lanes = fields.len().next_multiple_of(set.run(RegisterWidth));
            let storage = vec![0.0; KEPT_ROWS * stride * lanes + CACHE_LINE / size_of::<f64>()];
            Self { set, lanes, fields, layout, storage, sums: vec![[0.0; 3]; probes * lanes] }
        };
        (0..fields).step_by(widest).map(pack).collect()
    }

    /// Sets initial data, as a function of the field's number in the block.
    pub fn set(&mut self, node: GridPoint, value: impl Fn(usize) -> f64) {
        let place = self.layout.place(node) * self.lanes;
        for (slot, field) in aligned(&mut self.storage)[place..].iter_mut().zip(self.fields.clone())
        {
            *slot = value(field);
        }
    }

    /// What a probe has read of each field.
    pub fn readings(&self, probe: usize) -> &[[f64; 3]] {
        &self.sums[probe * self.lanes..][..self.fields.len()]
    }

    /// Takes the fields through a band. Returns the number of cells updated.
    pub fn advance(&mut self, domain: &Domain, columns: &VacuumColumns, band: &Band) -> u64 {
        self.set.run(Advance { pack: self, domain, columns, band })
    }
}

fn aligned(storage: &mut [f64]) -> &mut [f64] {
    let skip = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<f64>();
    &mut storage[skip..]
}

struct RegisterWidth;

impl WithSimd for RegisterWidth {
    type Output = usize;
    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F64_LANES
    }
}

struct Advance<'a> {
    pack: &'a mut Pack,
    domain: &'a Domain,
    columns: &'a VacuumColumns,
    band: &'a Band,
}

impl WithSimd for Advance<'_> {
    type Output = u64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> u64 {
        if self.pack.lanes == S::F64_LANES {
            self.run::<S, 1>(simd)
        } else {
            self.run::<S, 2>(simd)
        }
    }
}

impl Advance<'_> {
    /// With R registers to a node.
    #[inline(always)]
    fn run<S: Simd, const R: usize>(self, simd: S) -> u64 {
        let Self { pack: Pack { fields, lanes, layout, storage, sums, .. }, domain, columns, band } =
            self;
        let (values, _) = S::as_mut_simd_f64s(aligned(storage)).0.as_chunks_mut::<R>();
        let mut sweep = Sweep { simd, values, layout: *layout, domain, columns, cells: 0 };
        let first = domain.rays_in(band.rows.start).start;
        let end = domain.rays_in(band.rows.end - 1).end;

        sweep.strips(band.rows.clone(), first..band.near.start);
        let mut patches = band.patches.iter().peekable();
        let mut readings = band.readings.iter().peekable();
        for row in band.rows.clone() {
            sweep.row(row, band.near.clone());
            while let Some(patch) = patches.next_if(|patch| patch.top.row == row) {
                let source = patch.source.map(|start| &band.sources[start..][fields.clone()]);
                sweep.patch(patch, source.unwrap_or_default());
            }
            while let Some(reading) = readings.next_if(|reading| reading.node.row == row) {
                sweep.read(reading, &mut sums[reading.probe * *lanes..]);
            }
        }
        sweep.strips(band.rows.clone(), band.near.end.max(first)..end);
        sweep.cells
    }
}

struct Sweep<'a, S: Simd, const R: usize> {
    simd: S,
    values: &'a mut [[S::f64s; R]],
    layout: LaneLayout,
    domain: &'a Domain,
    columns: &'a VacuumColumns,
    cells: u64,
}

impl<S: Simd, const R: usize> Sweep<'_, S, R> {
    #[inline(always)]
    fn strips(&mut self, rows: Range<i64>, rays: Range<i64>) {
        let bytes_per_ray = KEPT_ROWS * size_of::<[S::f64s; R]>() + 2 * size_of::<Weights>();
        let width = STRIP_BYTES / bytes_per_ray;
        for first in rays.clone().step_by(width) {
            for row in rows.clone() {
                self.row(row, first..rays.end.min(first + width as i64));
            }
        }
    }

    /// The vacuum update of one row, on these outgoing rays.
    #[inline(always)]
    fn row(&mut self, row: i64, rays: Range<i64>) {
        let present = self.domain.rays_in(row);
        let (first, end) = (rays.start.max(present.start), rays.end.min(present.end));
        if first >= end {
            return;
        }
        let count = (end - first) as usize;
        let innermost = GridPoint::on_rays(end - 1, row - (end - 1));
        let weights = self.columns.along_row(innermost.column, count);

        let place = self.layout.place(innermost);
        let (before, rest) = self.values.split_at_mut(place);
        let (new, after) = rest.split_at_mut(count);
        let earlier_row = |back: usize| {
            let start = self.layout.place(innermost.back((back as i64, -(back as i64))));
            let values =
                if start < place { &before[start..] } else { &after[start - place - count..] };
            &values[..count + back]
        };
        cells(self.simd, new, weights, [earlier_row(1), earlier_row(2), earlier_row(3)]);
        self.cells += count as u64;
    }

    #[inline(always)]
    fn patch(&mut self, patch: &Patch, source: &[f64]) {
        let mut sum = [self.simd.splat_f64s(0.0); R];
        for (register, part) in sum.iter_mut().zip(source.chunks(S::F64_LANES)) {
            *register = self.simd.partial_load_f64s(part);
        }
        for (offset, weight) in patch.taps {
            let value = self.values[self.layout.place(patch.top.back(offset))];
            add_product(self.simd, &mut sum, weight, value);
        }
        self.values[self.layout.place(patch.top)] = sum;
    }

    #[inline(always)]
    fn read(&self, reading: &GridReading, sums: &mut [[f64; 3]]) {
        let vector = &self.values[self.layout.place(reading.node)];
        for (sum, value) in sums.iter_mut().zip(bytemuck::cast_slice::<_, f64>(vector)) {
            *sum = from_fn(|q| sum[q] + reading.shares[q] * value);
        }
    }
}
