"""The stages of the regularization of Haas (2007), at one sample."""

import numpy as np

from . import units
from .output import Output, Real, ScalarforceError

STAGES = ("retarded", "less $A$", "less $A$, $B$", "less $A$, $B$, $D$")
COMPONENTS = {
    "Phi": r"$(M/q)\,|\Phi_\ell|$",
    "Phi_0": r"$(M^2/q)\,|\Phi_{(0)\ell}|$",
    "Phi_plus": r"$(M^2/q)\,|\mathrm{Re}\,\Phi_{(+)\ell}|$",
    "F_t": r"$(M^2/q^2)\,|F_{t\,\ell}|$",
    "F_r": r"$(M^2/q^2)\,|F_{r\,\ell}|$",
    "F_phi": r"$(M/q^2)\,|F_{\phi\,\ell}|$",
}


def stages(output: Output, component: str, sample: int) -> Real:
    """Four rows against ℓ: the real part of the retarded multipoles, then less A, B and D.

    A file that keeps only the retarded ones gives one row.
    """
    output.require_force()
    multipoles = output.multipoles
    retarded = multipoles[component][:, sample]
    if f"regularized/{component}" not in multipoles:
        return np.real([retarded])
    # The mean of the two sides has no A.
    a, b = (
        multipoles[name][component][sample] if f"{name}/{component}" in multipoles else 0
        for name in "AB"
    )
    less_a = retarded - a * (np.arange(retarded.size) + 0.5)
    return np.real([retarded, less_a, less_a - b, multipoles.regularized[component][:, sample]])


def nearest_sample(output: Output, t: float) -> int:
    """The index of the sample nearest to a time that lies among those before any capture."""
    orbit, t = output.trajectory, units.number(t, "t", units.GEOMETRIC)
    orbit.require_samples()
    reached = np.sort(orbit.in_time)
    times = orbit.t[reached]
    margin = max(np.ptp(times) / times.size, 1e-3)
    if not times.min() - margin <= t <= times.max() + margin:
        raise ScalarforceError(
            f"t = {t:g} is beyond the samples, which run from {times.min():g} to {times.max():g}"
        )
    return int(reached[np.argmin(np.abs(times - t))])
