//! The WKB series for eight values of μ, one in each lane of a vector.
//!
//! On each side of the particle ψ = a exp(W/ε). With p = ∂W/∂Y and q = ∂W/∂T,
//!
//! ```text
//! p² − q² = U,      2 (p ∂a/∂Y − q ∂a/∂T) + (∂p/∂Y − ∂q/∂T) a + ε (∂²a/∂Y² − ∂²a/∂T² − Q a) = 0.
//! ```
//!
//! On the world line W = ln z, and the jumps give a. That fixes one coefficient after the other.

use std::array::from_fn;

use pulp::{Simd, WithSimd};

use super::radar::Local;
use crate::field::parameters::TERMS;
use crate::math::lanes::{ComplexLanes, Lanes, Vector};
use crate::math::taylor::Taylor;

/// The jumps J = 4π ε `psi` H̄ and G dt/dτ = 4π `slope` H̄, where H is Y_ℓm, or for odd parity
/// X_ℓm/(ℓ(ℓ+1)). Each is a list by the power of ε, of series in the proper time.
#[derive(Default)]
pub struct WkbSource {
    pub is_odd: bool,
    pub psi: Vec<Taylor<TERMS>>,
    pub slope: Vec<Taylor<TERMS>>,
}

/// A series in T, or in ε.
type LaneSeries = [ComplexLanes; TERMS];

/// `[j][i]` multiplies Yʲ Tⁱ. At the order εᵏ it is known for k + j + i < [`Local::terms`].
type LanePlane = Vec<LaneSeries>;

/// Gives ψ of each source, and then (ε ∂T)ⁿ of ε ∂ψ/∂T and of ε ∂ψ/∂Y for each n below `rates`, as
/// series in ε.
pub struct Recursion<'a> {
    pub local: &'a Local,
    pub sources: &'a [WkbSource],
    pub mu: Lanes,
    pub rates: usize,
}

/// The unknowns on one side of the particle.
struct Side {
    /// p, −q and (∂p/∂Y − ∂q/∂T)/2: the factors of ∂a/∂Y, ∂a/∂T and a.
    factors: Vec<LanePlane>,
    /// The last orders of a, as far back as Q reaches, in a ring.
    orders: Vec<LanePlane>,
    /// ∂a/∂Y and ∂a/∂T of the present order.
    slopes: Vec<LanePlane>,
}

impl Side {
    /// Solves for W, given q on the world line and the leading p.
    #[inline(always)]
    fn new<S: Simd>(simd: S, local: &Local, q_on_line: &LaneSeries, root: ComplexLanes) -> Self {
        let terms = local.terms;
        let planes = |count: usize| vec![vec![LaneSeries::default(); terms]; count];
        let (mut factors, half_over_root) = (planes(3), root.recip() * 0.5);
        let [p, minus_q, spread] = &mut factors[..] else { unreachable!() };
        for j in 0..terms {
            for i in 0..terms - j {
                minus_q[j][i] = match j {
                    0 => q_on_line[i] * -1.0,
                    _ => p[j - 1][i + 1] * (-((i + 1) as f64) / j as f64),
                };
                let [mut p_squared, mut q_squared] = [[Vector::splat(simd, 0.0); 4]; 2];
                accumulate_plane(simd, &mut p_squared, p, p, [j, i]);
                accumulate_plane(simd, &mut q_squared, minus_q, minus_q, [j, i]);
                let rest = ComplexLanes::real(local.potential[j].0[i]) + total(q_squared)
                    - total(p_squared);
                p[j][i] = if j + i == 0 { root } else { rest * half_over_root };
            }
        }
        for j in 0..terms - 1 {
            for i in 0..terms - 1 - j {
                spread[j][i] =
                    (p[j + 1][i] * (j + 1) as f64 + minus_q[j][i + 1] * (i + 1) as f64) * 0.5;
            }
        }
        Self { factors, orders: planes(2 * local.corrections.len().max(1)), slopes: planes(2) }
    }

    #[inline(always)]
    fn order(&self, k: usize) -> &[LaneSeries] {
        &self.orders[k % self.orders.len()]
    }

    /// Carries the order εᵏ of a away from the world line.
    #[inline(always)]
    fn transport<S: Simd>(&mut self, simd: S, local: &Local, k: usize, on_line: &LaneSeries) {
        let (place, terms) = (k % self.orders.len(), local.terms - k);
        let over_root = self.factors[0][0][0].recip() * -1.0;
        self.orders[place][0] = *on_line;
        for j in 0..terms - 1 {
            for i in 0..terms - 1 - j {
                self.slopes[0][j][i] = ComplexLanes::default();
                self.slopes[1][j][i] = self.orders[place][j][i + 1] * (i + 1) as f64;
                let mut sums = [Vector::splat(simd, 0.0); 4];
                let unknowns = [&self.slopes[0], &self.slopes[1], &self.orders[place]];
                for (factor, unknown) in self.factors.iter().zip(unknowns) {
                    accumulate_plane(simd, &mut sums, factor, unknown, [j, i]);
                }
                let slope =
                    (total(sums) + self.wave_operator(simd, local, [k, j, i]) * 0.5) * over_root;
                self.slopes[0][j][i] = slope;
                self.orders[place][j + 1][i] = slope * (1.0 / (j + 1) as f64);
            }
        }
    }

    /// One coefficient of ε (∂²a/∂Y² − ∂²a/∂T² − Q a).
    #[inline(always)]
    fn wave_operator<S: Simd>(
        &self,
        simd: S,
        local: &Local,
        [k, j, i]: [usize; 3],
    ) -> ComplexLanes {
        if k == 0 {
            return ComplexLanes::default();
        }
        let [mut re, mut im] = [Vector::splat(simd, 0.0); 2];
        for (n, correction) in local.corrections.iter().enumerate().take(k.div_ceil(2)) {
            let a = self.order(k - 1 - 2 * n);
            for b in 0..=j {
                for (&factor, a) in correction[b].0[..=i].iter().zip(a[j - b][..=i].iter().rev()) {
                    re = a.re.load(simd).mul_add(Vector::splat(simd, factor), re);
                    im = a.im.load(simd).mul_add(Vector::splat(simd, factor), im);
                }
            }
        }
        let a = self.order(k - 1);
        a[j + 2][i] * ((j + 1) * (j + 2)) as f64
            - a[j][i + 2] * ((i + 1) * (i + 2)) as f64
            - ComplexLanes { re: re.lanes, im: im.lanes }
    }
}

/// Adds the coefficient of Yʲ Tⁱ in a product.
#[inline(always)]
fn accumulate_plane<S: Simd>(
    simd: S,
    sums: &mut [Vector<S>; 4],
    a: &[LaneSeries],
    b: &[LaneSeries],
    [j, i]: [usize; 2],
) {
    for n in 0..=j {
        accumulate(simd, sums, &a[n][..=i], &b[j - n][..=i]);
    }
}

/// Adds Σ aₙ b_{last − n}, as the four real sums of a complex product.
#[inline(always)]
fn accumulate<S: Simd>(simd: S, sums: &mut [Vector<S>; 4], a: &[ComplexLanes], b: &[ComplexLanes]) {
    for (a, b) in a.iter().zip(b.iter().rev()) {
        let (a_re, a_im) = (a.re.load(simd), a.im.load(simd));
        let (b_re, b_im) = (b.re.load(simd), b.im.load(simd));
        sums[0] = a_re.mul_add(b_re, sums[0]);
        sums[1] = a_im.mul_add(b_im, sums[1]);
        sums[2] = a_re.mul_add(b_im, sums[2]);
        sums[3] = a_im.mul_add(b_re, sums[3]);
    }
}

#[inline(always)]
fn total<S: Simd>(sums: [Vector<S>; 4]) -> ComplexLanes {
    ComplexLanes { re: (sums[0] - sums[1]).lanes, im: (sums[2] + sums[3]).lanes }
}

/// Σ aₙ b_{last − n}.
#[inline(always)]
fn convolve<S: Simd>(simd: S, a: &[ComplexLanes], b: &[ComplexLanes]) -> ComplexLanes {
    let mut sums = [Vector::splat(simd, 0.0); 4];
    accumulate(simd, &mut sums, a, b);
    total(sums)
}

#[inline(always)]
fn divide<S: Simd>(simd: S, numerator: &[ComplexLanes], denominator: &LaneSeries) -> LaneSeries {
    let (mut quotient, inverse) = (LaneSeries::default(), denominator[0].recip());
    for (n, &term) in numerator.iter().enumerate() {
        quotient[n] = (term - convolve(simd, &quotient[..=n], &denominator[..=n])) * inverse;
    }
    quotient
}

/// The product of a real series, or of none, and a complex one.
#[inline(always)]
fn scale(real: Option<&Taylor<TERMS>>, row: &[ComplexLanes]) -> LaneSeries {
    let mut product = LaneSeries::default();
    for (n, &factor) in real.iter().flat_map(|series| &series.0).enumerate() {
        for i in n..row.len() {
            product[i] = product[i] + row[i - n] * factor;
        }
    }
    product
}

impl WithSimd for Recursion<'_> {
    type Output = Vec<Vec<LaneSeries>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { local, sources, mu, rates } = self;
        let (real, i_mu) = (ComplexLanes::real, ComplexLanes { re: Lanes::default(), im: mu });
        let z = |i: usize| real(local.cos.0[i]) + i_mu * local.sin.0[i];
        let (terms, slope): (_, LaneSeries) = (local.terms, from_fn(|i| z(i + 1) * (i + 1) as f64));
        let q = divide(simd, &slope[..terms], &from_fn(z));
        // The field falls off on both sides: p = ∓√(U + q²), where the leading q is imaginary.
        let root = q[0].im.0.map(|q| (local.potential[0].value() - q * q).sqrt());
        let root = ComplexLanes { re: Lanes(root), im: Lanes::default() };
        let mut outside = Side::new(simd, local, &q, root * -1.0);
        let mut inside = Side::new(simd, local, &q, root);
        let p = outside.factors[0][0];

        let mut fields = Vec::new();
        for source in sources {
            // By the order in ε, the first terms in T of a, and of ε ∂a/∂Y.
            let (mut on_line, mut across) = (Amplitude::default(), Amplitude::default());
            // z^ℓ, or z^(ℓ−1) for odd parity, is exp(W/ε) times this power of z.
            let power = if source.is_odd { -1.5 } else { -0.5 };
            let mut rest_of_z = [real(1.0); TERMS];
            for i in 1..terms {
                rest_of_z[i] = convolve(simd, &rest_of_z[..i], &q[..i]) * (power / i as f64);
            }
            for k in 0..terms {
                // [a] = 2 psi and [p a + ε ∂a/∂Y] = 2 slope, and p changes only its sign.
                let half_jump = scale(source.psi.get(k), &rest_of_z[..terms - k]);
                let mut kink = scale(source.slope.get(k), &rest_of_z[..terms - k]);
                if k > 0 {
                    let (outer, inner) = (outside.order(k - 1), inside.order(k - 1));
                    for i in 0..terms - k {
                        kink[i] = kink[i] - (outer[1][i] - inner[1][i]) * 0.5;
                    }
                    across[k] = from_fn(|i| outer[1][i]);
                }
                let mean = divide(simd, &kink[..terms - k], &p);
                let (mut outer, mut inner) = (mean, mean);
                for i in 0..terms - k {
                    (outer[i], inner[i]) = (mean[i] + half_jump[i], mean[i] - half_jump[i]);
                }
                outside.transport(simd, local, k, &outer);
                inside.transport(simd, local, k, &inner);
                on_line[k] = from_fn(|i| outer[i]);
            }
            let mut along_t = rate(&on_line, &q);
            let mut along_y = product(&on_line, &p, across);
            let mut field = vec![on_line.map(|terms| terms[0])];
            for _ in 0..rates {
                field.extend([along_t, along_y].map(|amplitude| amplitude.map(|terms| terms[0])));
                (along_t, along_y) = (rate(&along_t, &q), rate(&along_y, &q));
            }
            fields.push(field);
        }
        fields
    }
}

/// The factor of exp(W/ε) on the world line: `[k][i]` multiplies εᵏ Tⁱ. Three rates need four terms.
type Amplitude = [[ComplexLanes; 4]; TERMS];

/// `rest` plus the amplitude times a series in T.
fn product(amplitude: &Amplitude, factor: &LaneSeries, rest: Amplitude) -> Amplitude {
    from_fn(|k| {
        from_fn(|i| (0..=i).fold(rest[k][i], |sum, n| sum + factor[n] * amplitude[k][i - n]))
    })
}

/// The amplitude of ε ∂T [a exp(W/ε)], which is q a + ε ∂a/∂T.
fn rate(amplitude: &Amplitude, q: &LaneSeries) -> Amplitude {
    let slope = |k: usize, i: usize| match k > 0 && i < 3 {
        true => amplitude[k - 1][i + 1] * (i + 1) as f64,
        false => ComplexLanes::default(),
    };
    product(amplitude, q, from_fn(|k| from_fn(|i| slope(k, i))))
}
