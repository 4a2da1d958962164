//! Roots of a function of one variable.

/// The root of `function` between two points where its signs differ, to the last bit.
pub fn bisect(function: impl Fn(f64) -> f64, mut a: f64, mut b: f64) -> f64 {
    let negative_at_a = function(a) < 0.0;
    loop {
        let middle = 0.5 * (a + b);
        if middle == a || middle == b || middle.is_nan() {
            return middle;
        }
        if (function(middle) < 0.0) == negative_at_a { a = middle } else { b = middle }
    }
}

/// The same of a smooth function, in a quarter of the evaluations: the secant method narrows the
/// interval to its last few bits.
pub fn smooth_root(function: impl Fn(f64) -> f64, mut a: f64, mut b: f64) -> f64 {
    let (mut before, mut last) = ((a, function(a)), (b, function(b)));
    let (negative_at_a, rounding) = (before.1 < 0.0, |x: f64| 2.0 * f64::EPSILON * x.abs());
    for _ in 0..12 {
        let change = last.1 * (before.0 - last.0) / (last.1 - before.1);
        // The last step must cross the root, or one end would stay far away.
        let inwards = if last.0 == a { b - a } else { a - b };
        let least = rounding(last.0).copysign(inwards);
        let x = last.0 + if change.abs() > least.abs() { change } else { least };
        let x = if (x - a) * (x - b) < 0.0 { x } else { 0.5 * (a + b) };
        (before, last) = (last, (x, function(x)));
        if (last.1 < 0.0) == negative_at_a {
            a = x
        } else {
            b = x
        }
        if (b - a).abs() < 4.0 * rounding(x) {
            break;
        }
    }
    bisect(function, a, b)
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn smooth_root_is_exact_in_few_evaluations() {
        let evaluations = Cell::new(0);
        for n in 1..100 {
            let square = 1.0 + 0.03 * f64::from(n);
            let miss = |x: f64| {
                evaluations.update(|count| count + 1);
                x.mul_add(x, -square)
            };
            assert!((smooth_root(miss, 1.0, 2.0) - square.sqrt()).abs() <= f64::EPSILON);
        }
        assert!(evaluations.get() < 14 * 100, "{evaluations:?}");
    }

    #[test]
    fn smooth_root_finds_a_step_too() {
        let root = smooth_root(|x| if x < 0.3 { -1e-9 } else { 5.0 }, 2.0, -1.0);
        assert!((root - 0.3).abs() < 1e-16, "{root}");
    }
}
