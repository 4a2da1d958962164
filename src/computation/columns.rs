//! Which of the input's samples the world line reaches. A captured charge leaves the rest NaN,
//! or all but their waves.

use std::borrow::Cow;

use ndarray::Array2;
use num_complex::Complex64;

use super::work_list::Results;
use crate::mode::{AtParticle, FieldValue, ModeField, ModeResult, Waveform};
use crate::world_line::{Point, WorldLine};

/// The columns of the output: one for each sample of the input.
pub struct SamplePlaces {
    pub times: Vec<f64>,
    /// For each column, its place among the points that are computed.
    pub places: Vec<Option<usize>>,
    /// For each of those points, its column.
    computed: Vec<usize>,
    /// Whether the waves have every column.
    pub waves_go_on: bool,
}

impl SamplePlaces {
    /// The columns of these samples, and the points to compute. A sum needs one at least, so if
    /// none is reached, the point at t = 0 borrows the first column of each mode's row.
    pub(super) fn new(world_line: &dyn WorldLine, mut points: Vec<Point>) -> (Self, Vec<Point>) {
        let times = points.iter().map(|point| point.t).collect();
        let mut computed: Vec<_> = (0..points.len()).filter(|&i| !points[i].r.is_nan()).collect();
        let places = (0..points.len()).map(|i| computed.binary_search(&i).ok()).collect();
        points.retain(|point| !point.r.is_nan());
        if points.is_empty() {
            (computed, points) = (vec![0], vec![world_line.at(0.0)]);
        }
        (Self { times, places, computed, waves_go_on: false }, points)
    }

    /// A mode at the computed points, as a row of the output.
    pub(super) fn spread(&self, result: ModeResult) -> ModeResult {
        if self.computed.len() == self.times.len() {
            return result;
        }
        let place = |column: usize| self.computed.binary_search(&column).ok();
        self.picked(&result, (0..self.times.len()).map(place).collect())
    }

    fn picked(&self, result: &ModeResult, places: Vec<Option<usize>>) -> ModeResult {
        let all: Vec<_> = (0..self.times.len()).map(Some).collect();
        picked(result, &places, if self.waves_go_on { &all } else { &places })
    }

    /// Those rows, back at the computed points.
    pub(super) fn gathered<'a>(&'a self, rows: &'a (impl Results + ?Sized)) -> impl Results + 'a {
        Gathered(self, rows)
    }
}

struct Gathered<'a, R: ?Sized>(&'a SamplePlaces, &'a R);

impl<R: Results + ?Sized> Results for Gathered<'_, R> {
    fn get(&self, row: usize) -> Result<Cow<'_, ModeResult>, String> {
        let (SamplePlaces { times, computed, .. }, row) = (self.0, self.1.get(row)?);
        if computed.len() == times.len() {
            return Ok(row);
        }
        Ok(Cow::Owned(self.0.picked(&row, computed.iter().copied().map(Some).collect())))
    }
}

/// The mode at these of its samples, its waves at those, and NaN for `None`.
pub(super) fn picked(
    ModeResult { field, contributions }: &ModeResult,
    places: &[Option<usize>],
    wave_places: &[Option<usize>],
) -> ModeResult {
    fn pick<T: Copy>(values: &[T], places: &[Option<usize>], blank: T) -> Vec<T> {
        places.iter().map(|place| place.map_or(blank, |place| values[place])).collect()
    }
    let nan = Complex64::new(f64::NAN, f64::NAN);
    let blank = FieldValue { psi: nan, dpsi_dt: nan, dpsi_drstar: nan };
    let particle = field.particle.iter().map(|order| {
        let [value, discretization, transient] =
            order.parts().map(|values| pick(values, places, blank));
        AtParticle { value, discretization, transient }
    });
    let wave = |wave: &Waveform| Waveform {
        psi: pick(&wave.psi, wave_places, nan),
        dpsi: pick(&wave.dpsi, wave_places, nan),
        dpsi_at_nodes: wave.dpsi_at_nodes.clone(),
        ..*wave
    };
    let radiation = field.radiation.as_ref().map(|ends| ends.as_ref().map(wave));
    let contribution = |(contribution, i): (usize, usize)| {
        places[i].map_or(nan, |place| contributions[[contribution, place]])
    };
    ModeResult {
        field: ModeField { particle: particle.collect(), radiation, ..*field },
        contributions: Array2::from_shape_fn((contributions.nrows(), places.len()), contribution),
    }
}
