"""A convergence study: one input at several resolutions, and the order that the results show."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure

from . import style, units
from .orbit_plot import caption
from .output import QUANTITIES, Complex, Output, Real, ScalarforceError

# What can be varied, and the power of it to which the step h is proportional.
KEYS = {"solver.points_per_M": -1, "solver.nodes": -1, "solver.step": 1}
SCHEME_ORDERS = {"fourth": 4, "second": 2, "mixed": 2}
MODE_LABELS = {
    "psi": r"$\mathrm{Re}\,\psi_{\ell m}/q$",
    "dpsi_dt": r"$(M/q)\,\mathrm{Re}\,\partial_t\psi_{\ell m}$",
    "dpsi_drstar": r"$(M/q)\,\mathrm{Re}\,\partial_{r^*}\psi_{\ell m}$",
    "dPhi_dr": r"$(M^2/q)\,\mathrm{Re}\,\partial_r\Phi_{\ell m}$",
}


@dataclass(frozen=True)
class Study:
    """One quantity at the times t. `values` has a row for each resolution, coarsest first."""

    resolutions: Sequence[float]
    ratio: float
    t: Real
    values: Complex
    expected_order: float | None
    label: str
    title: str

    @property
    def differences(self) -> Complex:
        """Each row of values less the one before."""
        return np.diff(self.values, axis=0)

    @property
    def norms(self) -> Real:
        """The root mean square of each difference."""
        return np.asarray(np.sqrt(np.mean(np.abs(self.differences) ** 2, axis=1)))

    @property
    def orders(self) -> Real:
        """The order that each three successive resolutions show; NaN if two of them agree."""
        norms = np.where(self.norms > 0, self.norms, np.nan)
        return np.asarray(np.log(norms[:-1] / norms[1:]) / np.log(self.ratio))

    @property
    def scales(self) -> Real:
        """The factors that make the differences coincide if the order is the expected one."""
        return np.asarray(self.ratio ** ((self.expected_order or 0) * np.arange(self.norms.size)))

    @property
    def rescaled(self) -> Complex:
        return np.asarray(self.differences * self.scales[:, None])

    def table(self) -> str:
        lines = [f"{'resolutions':<16}{'rms difference':>16}{'rescaled':>12}{'order':>8}"]
        orders = ["", *(f"{order:.2f}" for order in self.orders)]
        for i, (norm, scale) in enumerate(zip(self.norms, self.scales, strict=True)):
            pair = f"{self.resolutions[i]:g} to {self.resolutions[i + 1]:g}"
            lines.append(f"{pair:<16}{norm:>16.3e}{norm * scale:>12.3e}{orders[i]:>8}".rstrip())
        return "\n".join(lines)

    @property
    def names(self) -> list[str]:
        """The label of each rescaled difference, such as 2⁴ δ₁₆₋₈."""
        names = []
        for i, (coarse, fine) in enumerate(pairwise(self.resolutions)):
            power = i * (self.expected_order or 0)
            factor = rf"{self.ratio:.3g}^{{{power:g}}}\," if power else ""
            names.append(rf"${factor}\delta_{{{fine:g}-{coarse:g}}}$")
        return names

    @property
    def verdict(self) -> str:
        return "measured order " + ", ".join(f"{order:.2f}" for order in self.orders)


def step_ratio(key: str, resolutions: Sequence[float]) -> float:
    """The factor by which the step shrinks from each resolution to the next."""
    resolutions = _plain(resolutions)
    if len(resolutions) < 3 or not all(0 < value < np.inf for value in resolutions):
        raise ScalarforceError("an order needs three or more positive resolutions, such as 4,8,16")
    steps = np.array(resolutions, dtype=float) ** KEYS[key]
    ratios = steps[:-1] / steps[1:]
    if ratios[0] <= 1 or not np.allclose(ratios, ratios[0], rtol=1e-6):
        example = "4,8,16" if KEYS[key] < 0 else "2,1,0.5"
        raise ScalarforceError(f"each {key} must be finer by the same factor, as in {example}")
    return float(ratios[0])


def _plain(resolutions: Sequence[float]) -> list[float]:
    return [units.number(value, "a resolution", units.GEOMETRIC) for value in resolutions]


def overrides(key: str, resolution: float) -> list[str]:
    """The `--set` values of one run. Extrapolation would hide the order of the scheme."""
    raw = ["solver.extrapolate=false"] if key == "solver.points_per_M" else []
    return [f"{key}={_plain([resolution])[0]:.15g}", *raw]


def compare(
    outputs: Sequence[Output],
    resolutions: Sequence[float],
    *,
    key: str = "solver.points_per_M",
    quantity: str | None = None,
    mode: tuple[int, int] | None = None,
    after: float = -np.inf,
    order: float | None = None,
) -> Study:
    """Compares outputs that differ only in `key`, at the samples from the time `after` on.

    The defaults are F_r if there is a force and no `mode`, or else ψ of the last mode; and the
    order of the characteristic scheme.
    """
    resolutions, after = _plain(resolutions), units.number(after, "after", units.GEOMETRIC)
    order = None if order is None else units.number(order, "order", units.PLAIN)
    ratio, first = step_ratio(key, resolutions), outputs[0]
    t = first.trajectory.t
    if len(outputs) != len(resolutions):
        raise ScalarforceError("give one output for each resolution")
    if not all(np.array_equal(output.trajectory.t, t) for output in outputs):
        raise ScalarforceError("the outputs have different samples")
    for output in outputs:
        output.trajectory.require_samples()
    kept = first.trajectory.in_time
    last, kept = t[kept].max(), kept[t[kept] >= after]
    if kept.size == 0:
        raise ScalarforceError(f"no sample comes after t = {after:g}: the last is at {last:g}")
    if any(output.field != first.field for output in outputs):
        raise ScalarforceError("the outputs are of different fields")
    quantity = quantity or ("F_r" if "force" in first and mode is None else "psi")
    title = caption(first)
    if quantity in QUANTITIES:
        if mode is not None:
            raise ScalarforceError(f"{quantity} is a sum over all modes: leave out the mode")
        first.require_force()
        rows = [output.force[quantity] for output in outputs]
        label = style.label(quantity, first)
    else:
        l, m = mode or (int(first.modes.l[-1]), int(first.modes.m[-1]))
        rows = [mode_values(out, quantity, l, m) for out in outputs]
        label = style.label(quantity, first, MODE_LABELS)
        title += rf"; $\ell = {l}$, $m = {m}$"
        label = label.replace("/q$", "$") if first.trajectory.kind == "observer" else label
    if order is None and (scheme := re.search(r"scheme: (\w+)", first.input)):
        order = SCHEME_ORDERS[scheme[1]]
    return Study(resolutions, ratio, t[kept], np.array(rows)[:, kept], order, label, title)


def mode_values(output: Output, quantity: str, l: int, m: int) -> Complex:
    """A dataset of `/modes` for one mode, or `dPhi_dr`: the derivative of Φ_ℓm = ψ_ℓm / r."""
    modes, r = output.modes, output.trajectory.r
    row = modes.row(l, m)
    if quantity == "dPhi_dr":
        if output.field != "scalar":
            raise ScalarforceError(f"the {output.field} field has no Phi: take dpsi_drstar")
        return np.asarray(modes.dpsi_drstar[row] / (r - 2) - modes.psi[row] / r**2)
    return np.asarray(modes[quantity][row])


@style.styled
def plot(*studies: Study, notes: Sequence[str] = ()) -> Figure:
    """The rescaled differences, with a panel for each study and its measured orders above it."""
    figure, axes = style.panels(len(studies), 1, (6.4, 1.5 + 2.3 * len(studies)))
    for index, (panel, study) in enumerate(zip(axes, studies, strict=True)):
        marker = "o" if study.t.size == 1 else ""
        for i, (curve, name) in enumerate(zip(study.rescaled, study.names, strict=True)):
            panel.plot(study.t, curve.real, label=name, lw=1.1, marker=marker, **style.line(i))
        panel.set_ylabel(f"difference in {study.label}")
        note = f"{notes[index]}: " if notes else ""
        panel.set_title(note + study.verdict, loc="right", fontsize=10)
    axes[-1].set_xlabel(style.LABELS["t"])
    figure.suptitle(studies[0].title)
    style.legend_below(figure, axes[0], columns=5)
    return figure
