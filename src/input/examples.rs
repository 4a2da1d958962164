//! The commented inputs of `inputs/`, built into the program for `scalarforce example`.

/// One file of `inputs/`.
#[derive(Clone, Copy, Debug)]
pub struct Example {
    /// The file's name, without `.yaml`.
    pub name: &'static str,
    pub summary: &'static str,
    pub text: &'static str,
}

macro_rules! examples {
    ($($name:literal: $summary:literal,)*) => {
        &[$(Example {
            name: $name,
            summary: $summary,
            text: include_str!(concat!("../../inputs/", $name, ".yaml")),
        }),*]
    };
}

pub const EXAMPLES: &[Example] = examples! {
    "eccentric": "the paper's eccentric orbit, p = 7.2 and e = 0.5; start here",
    "circular": "the innermost stable circular orbit, r = 6",
    "zoom-whirl": "the paper's zoom-whirl orbit, p = 7.8001 and e = 0.9",
    "scattering": "a particle from infinity, deflected by 301 degrees",
    "plunge": "a particle from infinity that falls in",
    "head-on": "radial infall, given by its energy and angular momentum",
    "accelerated": "a world line from formulas, which is no geodesic",
    "gravitational-force": "the self-force on a mass on the eccentric orbit",
    "deflection": "the correction to the scattering angle of a mass",
    "deflection-scan": "a survey of that angle over a list of impact parameters",
    "electromagnetic": "an electric charge on the eccentric orbit",
    "self-consistent": "a charge that moves under its own field",
    "capture": "the same from infinity: it would have escaped, and falls in",
    "gravitational": "waves, fluxes and the redshift of a mass on the eccentric orbit",
    "gravitational-zoom-whirl": "the waveform of a zoom-whirl orbit",
    "gravitational-infall": "radial infall of a mass, through the ringdown",
    "merger": "inspiral, plunge and ringdown of a mass, from a quasi-circular orbit",
    "eccentric-merger": "the same from an eccentric orbit",
    "tabulated": "waves of a mass on a world line that is given as a table",
    "capture-waveform": "waves of a charge that moves under its own field, through the ringdown",
    "characteristic": "the eccentric orbit with the paper's finite differences",
    "single-modes": "the field of a few chosen modes, with no mode sum",
    "vacuum": "a Gaussian pulse with no particle, the paper's first test",
    "inspiral": "for `inspiral`: an eccentric orbit that decays to the separatrix",
    "survey": "for `survey`: a small table of the force on bound orbits",
    "gravitational-survey": "for `survey`: gravitational fluxes and the redshift over p and e",
    "force-table": "for `survey`: the built-in table",
    "gravitational-table": "the survey that makes the built-in table of the force on a mass",
    "electromagnetic-table": "for `survey`: the built-in table of that field",
};
