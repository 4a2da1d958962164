use super::Formula;
use super::function::NAMES;

fn formula(text: &str) -> Formula {
    text.parse().unwrap()
}

#[test]
fn precedence_is_that_of_python() {
    for (text, value) in [
        ("-2^2", -4.0),
        ("2**3**2", 512.0),
        ("2^-1 * 8 / 4 / 2", 0.5),
        ("1 - 2 - 3*-1", 2.0),
        ("1_000 * 1.0D-3 + .5 + 2. + COS( pi )", 2.5),
    ] {
        assert_eq!(formula(text).constant(), Some(value), "{text}");
    }
    assert_eq!(formula("(t - 2)/4*2 + 0*sin(t)").linear(), Some((-1.0, 0.5)));
    assert_eq!(formula("t*t").linear(), None);
}

#[test]
fn every_function_obeys_its_identity_in_every_term() {
    let identities = [
        "asin(sin(X))",
        "acos(cos(X))",
        "atan(tan(X))",
        "asinh(sinh(X))",
        "acosh(cosh(X))",
        "atanh(tanh(X))",
        "log(exp(X)) * sech(X) * cosh(X)",
        "log10(10^X) * (erf(X) + erfc(X))",
        "sqrt(abs(-X))^2 * (X^1.5)^(2/3) / X",
        "X + ln(cosh(-X)) - log(1*cosh(X))",
        "np.arcsin(sin(arccos(cos(numpy.arctan(math.tan(X))))))",
        "arcsinh(sinh(arccosh(cosh(arctanh(tanh(X))))))",
        "log2(exp2(log1p(expm1(absolute(-X))))) * log(np.e)",
        "square(cbrt(-X)) * fabs(X)^(1/3)",
    ];
    assert!(NAMES.iter().all(|(name, _)| identities.concat().contains(&format!("{name}("))));
    let x = "(0.5 + 0.1*t + 0.02*t^2)";
    for identity in identities {
        let [found, known] =
            [&identity.replace('X', x), x].map(|text| formula(text).series::<12>(1.0));
        assert!(crate::math::peak((found - known).0) < 1e-14, "{identity}: {found:?}");
    }
    // Abramowitz and Stegun, 7.1.5.
    let erf = formula("erf(t) * sqrt(pi)/2").series::<6>(0.0).0;
    assert!((erf[3] + 1.0 / 3.0).abs() < 1e-15 && (erf[5] - 0.1).abs() < 1e-15);
}

#[test]
fn smooth_switches_do_not_overflow_in_the_far_past() {
    for text in ["1/cosh(t)^2", "1/(1 + exp(-t))", "1 + tanh(t)", "log(2) + log(cosh(t)) + t"] {
        for t in [-354.0, -709.0, -720.0, -1e4] {
            assert!(crate::math::peak(formula(text).series::<6>(t).0) < 1e-11, "{text} at {t}");
        }
    }
}

#[test]
fn a_disc_bounds_every_derivative_and_ends_before_the_next_pulse() {
    let pulses = [
        "erf(X)",
        "tanh(X)",
        "exp(-X^2)",
        "exp(-X^8)",
        "1/cosh(X)^2",
        "sech(X)*sin(3*X)",
        "1/(1 + exp(-X))",
        "1/(1 + X^20)",
        "atan(X)",
        "X/sqrt(1 + X^2)",
        "log(cosh(X))",
        "cos(X/30)^1000",
        "1e-9*exp(-X^2)",
    ];
    for pulse in pulses {
        let pulse = formula(&pulse.replace('X', "((t - 5000)/2)"));
        // From 5000 M before it to its middle, the walk neither jumps over it nor crawls.
        let (mut t, mut strides) = (0.0, 0);
        while t < 5000.0 {
            let radius = pulse.smooth_time(t, 1.0, [1e-9, 1e6]).unwrap();
            assert!(radius < 5000.0 - t + 12.0, "{pulse:?} at {t}: {radius}");
            // Cauchy's estimate.
            let terms = (0..).zip(pulse.series::<12>(t).0).skip(2).map(|(n, c)| c * radius.powi(n));
            assert!(crate::math::peak(terms) <= 1.0, "{pulse:?} at {t}");
            (t, strides) = (t + 0.5 * radius, strides + 1);
        }
        assert!(strides < 1200, "{pulse:?}: {strides}");
    }
}

#[test]
fn a_malformed_formula_is_refused_with_its_cause() {
    for (text, cause) in [
        ("8 + 2cos(t)", "needs one of + - * / ^ before `cos(t)`"),
        ("8 + ", "ends where it needs a number"),
        ("sin(t", "ends where it needs a `)`"),
        ("sin t", "needs a `(` before `t`"),
        ("8 * * t", "before `* t`"),
        ("omega*t", "unknown name `omega`"),
        (&"(".repeat(3000), "too deeply nested"),
        (&"t^".repeat(1000), "too deeply nested"),
        (&"t+".repeat(3000), "too long"),
    ] {
        let error = text.parse::<Formula>().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
