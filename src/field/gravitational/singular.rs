//! The large-ℓ series of the multipoles of the redshift and of the force: the WKB series of the jumps
//! of `equation.rs`, in the formulas of `redshift.rs` and `metric.rs`. They are in ε = 1/(ℓ + ½).

use std::array::from_fn;
use std::sync::LazyLock;

use super::metric::{self, Coefficients};
use super::redshift::{self, Factors, scaled_n};
use crate::field::derivatives::AlongWorldLine;
use crate::field::parameters::{EpsilonSeries, TERMS, epsilon};
use crate::field::wkb::{self, FieldSeries, Sums, WkbSource};
use crate::math::taylor::Taylor;
use crate::world_line::{Point, SERIES_TERMS, Series, WorldLine};

type TimeSeries = Taylor<TERMS>;

static ZERILLI_CORRECTION: LazyLock<Vec<Vec<f64>>> = LazyLock::new(zerilli_correction);

/// A sum of products of a series in ε and one in the proper time.
type Products = Vec<(EpsilonSeries, TimeSeries)>;

/// Σ (iεm)ᵏ ψ Y over the even modes, and Σ (iεm)ᵏ ψ X over the odd ones, for k = 0 and 1.
fn sums_over_m<const RATES: usize>(
    world_line: &dyn WorldLine,
    point: &Point,
    known: u32,
) -> [[FieldSeries<RATES>; 2]; 2] {
    let (line, epsilon) = (world_line.series(point), epsilon());
    let zerilli: Vec<&[f64]> =
        ZERILLI_CORRECTION.iter().take(known as usize).map(Vec::as_slice).collect();
    let even = wkb::field_series(&line, &zerilli, &even_sources(&line, point), known);
    let [odd] = wkb::field_series(&line, &[&[-0.25, -6.0]], &[odd_source(&line, point)], known);

    // (ℓ + 1)/L, (ℓ + 2)/L and (ℓ + 3)/L.
    let [first, second, third] = [0.5, 1.5, 2.5].map(|shift| epsilon * shift + 1.0);
    let terms = |power: usize, sums: &Sums<RATES>| match power {
        0 => vec![(Taylor::constant(1.0), sums.plain)],
        1 => vec![(first, sums.turned)],
        2 => vec![(first * second, sums.polar), (-first * first, sums.plain)],
        _ => {
            vec![(first * second * third, sums.turned_polar), (-first * first * first, sums.turned)]
        }
    };
    // The nth source multiplies (iεm)ⁿ.
    let even = from_fn(|k| FieldSeries::combination((0..3).flat_map(|n| terms(k + n, &even[n]))));
    [even, [odd.polar, FieldSeries::combination([(second, odd.turned_polar)])]]
}

/// ε times a multipole of H dτ/dt. Its odd powers of ℓ + ½ vanish only in the mean over a period.
pub fn redshift_series(world_line: &dyn WorldLine, point: &Point, known: u32) -> EpsilonSeries {
    let ([even, [odd, _]], epsilon) = (sums_over_m(world_line, point, known), epsilon());
    let [plain, turned] = redshift::even(epsilon, point);
    (apply(&plain, &even[0])
        + apply(&turned, &even[1])
        + apply(&redshift::odd(epsilon, point), &odd))
        * epsilon
}

/// ε times a multipole of F_t, F_r and F_φ, in the limit from outside.
pub fn force_series(world_line: &dyn WorldLine, point: &Point, known: u32) -> [EpsilonSeries; 3] {
    let (sums, epsilon) = (sums_over_m::<3>(world_line, point, known), epsilon());
    let [even, odd] = [true, false].map(|is_even| {
        let coefficients = Coefficients::new(epsilon, is_even, point);
        let [plain, turned] = sums[usize::from(!is_even)].map(|series| {
            let FieldSeries { psi, dpsi_dt, dpsi_drstar } = series;
            let psi = AlongWorldLine { psi, dpsi_dt, dpsi_drstar }
                .partials(point, &coefficients.equation);
            if is_even { coefficients.even(&psi, point) } else { coefficients.odd(&psi, point) }
        });
        let h = plain.h.map(|row| row.map(|part| part * epsilon));
        metric::force(point, &h, [&plain.dh_dt, &plain.dh_drstar, &turned.h])
    });
    from_fn(|q| even[q] + odd[q])
}

fn apply(factors: &Factors<TERMS>, field: &FieldSeries) -> EpsilonSeries {
    factors.psi * field.psi
        + factors.dpsi_dt * field.dpsi_dt[0]
        + factors.dpsi_drstar * field.dpsi_drstar[0]
}

/// (ε²Λ)^(−power), by the binomial series in 1/r: the factor of each r⁻ʲ.
fn inverse_lambda(power: u32) -> impl Iterator<Item = EpsilonSeries> {
    let [n, _] = scaled_n(epsilon());
    let first = (0..power).fold(Taylor::constant(1.0), |term, _| term / n);
    (0..=TERMS as u32 / 2).scan(first, move |term, j| {
        let ratio = epsilon() * epsilon() / n * (-3.0 * f64::from(power + j) / f64::from(j + 1));
        Some(std::mem::replace(term, *term * ratio))
    })
}

/// Zerilli's r²V/f − (ℓ + ½)², as a [`wkb::Correction`].
fn zerilli_correction() -> Vec<Vec<f64>> {
    let [n, _] = scaled_n(epsilon());
    // ε² times the pole's term. Its constant goes into (ℓ + ½)² − ¼.
    let pole = n * n * (epsilon() * epsilon() * 2.0 + n * (4.0 / 3.0));
    let terms: Vec<_> = inverse_lambda(2).map(|term| term * pole).collect();
    let order = |k: usize| (0..=k + 1).map(|j| terms[j].0[2 * k + 2] * f64::from(j > 0)).collect();
    let mut orders: Vec<Vec<f64>> = (0..TERMS / 2 - 1).map(order).collect();
    orders[0] = vec![-0.25, orders[0][1] + 2.0];
    orders
}

/// The even source over ε², in the three parts that multiply 1, iεm and (iεm)².
fn even_sources(line: &Series<SERIES_TERMS>, point: &Point) -> [WkbSource; 3] {
    let (epsilon, one) = (epsilon(), Taylor::constant(1.0));
    let ([n, n_plus_one], w) = (scaled_n(epsilon), one / line.r.cut());
    let over_lambda = |power, in_epsilon: EpsilonSeries, in_time: TimeSeries| -> Products {
        let powers = std::iter::successors(Some(in_time), |&term| Some(term * w));
        inverse_lambda(power).map(|term| term * in_epsilon).zip(powers).collect()
    };
    let jump = |in_time| over_lambda(1, epsilon / n_plus_one * (2.0 * point.energy), in_time);
    let sideways = w * w * w * (-2.0 * point.angular_momentum.powi(2));
    let fourth = epsilon * epsilon * epsilon * epsilon;
    let slope = [
        over_lambda(2, fourth / n_plus_one, w * w * (6.0 * point.energy.powi(2))),
        over_lambda(1, one, sideways - w * 2.0),
        vec![(one / n, sideways)],
    ];
    let nu = ((line.dv_dtau - line.du_dtau) / (line.dv_dtau + line.du_dtau)).cut();
    let only_slope =
        |terms: Products| WkbSource { slope: by_order(&terms), ..WkbSource::default() };
    [
        WkbSource { psi: by_order(&jump(one)), ..only_slope(slope.concat()) },
        only_slope(jump(-nu * line.phi.derivative().cut())),
        only_slope(vec![(one / (n * n_plus_one), sideways)]),
    ]
}

/// The odd source over ε.
fn odd_source(line: &Series<SERIES_TERMS>, point: &Point) -> WkbSource {
    let (one, [n, _]) = (Taylor::constant(1.0), scaled_n(epsilon()));
    let w = one / line.r.cut();
    let jump = w * (4.0 * point.angular_momentum);
    WkbSource {
        is_odd: true,
        psi: by_order(&[(one / n, jump)]),
        slope: by_order(&[(epsilon() / n, jump * w * -point.energy)]),
    }
}

fn by_order(terms: &[(EpsilonSeries, TimeSeries)]) -> Vec<TimeSeries> {
    let coefficient = |k: usize, i: usize| terms.iter().map(|(a, b)| a.0[k] * b.0[i]).sum();
    (0..TERMS).map(|k| Taylor(from_fn(|i| coefficient(k, i)))).collect()
}
