//! More rows for the end of a plunge.
//!
//! As functions of t, r* and φ have singularities only 2π M from the real axis there, so a fit needs
//! rows 0.25 M apart. But v = t + r* and φ are smooth functions of r, right through the horizon. A
//! fit of those gives the missing rows.

use crate::math::local_fit::FEWEST_ROWS;
use crate::math::spline::Spline;
use crate::schwarzschild::{f, tortoise};

/// The time between the new rows, and the longest between rows that need none.
const STEP: f64 = 0.2;
const FINE_ENOUGH: f64 = 0.3;
/// They begin inside this radius, once |dr*/dt| exceeds this. A slower fall is next to a turning
/// point, where r is no good parameter.
const OUTER_RADIUS: f64 = 4.0;
const LEAST_SPEED: f64 = 0.1;
/// A table that ends outside this radius is fitted better in t.
const INNER_RADIUS: f64 = 2.5;
/// A row that is nearer to the horizon has too few digits of r − 2.
const LEAST_HEIGHT: f64 = 1e-3;

/// The columns t, r and φ.
pub type Columns = [Vec<f64>; 3];

/// The table with its final fall filled in, by a fit and by a second fit. `None` if it ends in no
/// such fall, or needs no more rows.
pub fn filled_in([t, r, phi]: [&[f64]; 3]) -> Option<[Columns; 2]> {
    let end = r.iter().rposition(|&r| r > 2.0 + LEAST_HEIGHT)? + 1;
    let is_fast = |row: &usize| {
        tortoise(r[row - 1]) - tortoise(r[*row]) > LEAST_SPEED * (t[*row] - t[row - 1])
    };
    let first = (1..end).rev().take_while(|row| is_fast(row) && r[*row] < OUTER_RADIUS).last()?;
    if r[end - 1] > INNER_RADIUS || (first..end).all(|row| t[row] - t[row - 1] < FINE_ENOUGH) {
        return None;
    }
    // The fit takes some earlier rows too, so that its own end lies outside the new ones.
    let falling = (1..first).rev().take_while(|&row| r[row] < r[row - 1]).take(FEWEST_ROWS);
    let rows = falling.last().unwrap_or(first)..end;
    if rows.len() < FEWEST_ROWS {
        return None;
    }
    let depth: Vec<_> = rows.clone().map(|row| -r[row]).collect();
    let v: Vec<_> = rows.clone().map(|row| t[row] + tortoise(r[row])).collect();
    let [v_fits, phi_fits] = [&v, &phi[rows]].map(|column| Spline::fits(&depth, column));

    let (mut radii, last) = (vec![r[first]], r[end - 1]);
    while let Some(&r) = radii.last().filter(|&&r| r > last) {
        let speed = (v_fits[0].series::<2>(-r).0[1] + f(r).recip()).recip();
        let fall = STEP * speed.clamp(LEAST_SPEED * f(r), f(r));
        radii.push(if r - 1.5 * fall < last { last } else { r - fall });
    }
    let tables = [0, 1].map(|n| {
        let at = |spline: &Spline, r: f64| spline.series::<1>(-r).value();
        let times = radii.iter().map(|&r| at(&v_fits[n], r) - tortoise(r));
        [
            t[..first].iter().copied().chain(times).collect::<Vec<_>>(),
            [&r[..first], &radii].concat(),
            phi[..first]
                .iter()
                .copied()
                .chain(radii.iter().map(|&r| at(&phi_fits[n], r)))
                .collect(),
        ]
    });
    tables.iter().all(|[t, ..]| t.is_sorted_by(|a, b| a < b)).then_some(tables)
}
