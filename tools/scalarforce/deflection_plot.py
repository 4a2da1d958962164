"""The figure of a scan of the deflection in the impact parameter."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .output import Output, Real, ScalarforceError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Series = Mapping[int, float]
# The name of each angle, and its label.
FIXED_J = "conservative_at_fixed_j"
LABELS = {
    "conservative": r"$\delta\chi_\mathrm{cons}$",
    FIXED_J: r"$\partial\chi_\mathrm{cons}/\partial\nu$",
    "dissipative": r"$\delta\chi_\mathrm{diss}$",
}


def plot_deflection(
    survey: Output, *, conservative: Series | None = None, dissipative: Series | None = None
) -> Figure:
    """The corrections to the deflection against b − b_critical, with their bars.

    >>> plot_deflection(load_survey("scan.h5"), conservative={2: -0.25567, 3: -3.6913})

    The upper panels have the sizes of the two parts, with a curve for each speed. For a mass the
    conservative part is ∂χ/∂ν at fixed γ and j. The lower panels have the relative error bars. Open
    circles mark the orbits that miss the tolerance.

    Args:
        survey: A survey of a list of orbits, with `deflection` among its observables.
        conservative: The coefficient cₙ for each n of a post-Minkowskian series 2 Σ cₙ/jⁿ, where
            j = L. It is drawn beside that part, and its relative miss beside the bars. All the
            orbits must then have one speed.
        dissipative: The same for that part.
    """
    from . import style  # matplotlib is slow to import

    if "orbits/b_critical" not in survey or "scattering/deflection_dissipative" not in survey:
        raise ScalarforceError(
            "this file has no scan: that needs a survey of `orbits`, with `observables: deflection`"
        )
    columns = survey.columns()
    rows = np.flatnonzero(np.isfinite(survey.scattering.deflection_dissipative))
    speeds = np.unique(columns["v_inf"][rows].round(12))
    if not speeds.size:
        raise ScalarforceError("no orbit of this survey has a deflection yet")
    if (conservative or dissipative) and speeds.size > 1:
        raise ScalarforceError(f"a series holds for one speed, and this scan has {speeds.size}")
    even = FIXED_J if f"deflection_{FIXED_J}" in columns else "conservative"

    @style.styled
    def draw() -> Figure:
        figure, axes = style.panels(2, 2, (7.8, 5.6))
        for n, (part, series) in enumerate([(even, conservative), ("dissipative", dissipative)]):
            for speed, colour in zip(speeds, style.COLOURS * speeds.size, strict=False):
                own = rows[columns["v_inf"][rows].round(12) == speed]
                scan = {
                    name: values[own[np.argsort(columns["b"][own])]]
                    for name, values in columns.items()
                }
                _draw_part(axes[n::2], scan, part, series, colour)
            sign = "-" * bool(np.all(columns[f"deflection_{part}"][rows] < 0))
            axes[n].set_ylabel(f"${sign}${LABELS[part]} (rad)".replace("$$", ""))
            axes[n + 2].set(xlabel=r"$(b - b_\mathrm{critical})/M$", ylabel="relative size")
        for panel in axes:
            panel.set(xscale="log", yscale="log")
            panel.legend()
        figure.suptitle(f"Correction to the deflection per unit $\\epsilon$, {survey.field} field")
        return figure

    return draw()


def _draw_part(
    axes: list[Axes], scan: dict[str, Real], part: str, series: Series | None, colour: str
) -> None:
    (top, bottom), gap = axes, scan["b"] - scan["b_critical"]
    angle, bar = scan[f"deflection_{part}"], scan[f"deflection_{part}_error"]
    label = rf"$v_\infty = {scan['v_inf'][0]:.4g}$"
    top.errorbar(gap, np.abs(angle), bar, marker="o", color=colour, capsize=2, label=label)
    short = scan["tolerance_met"] == 0
    top.plot(gap[short], np.abs(angle[short]), "o", color=colour, mfc="white", zorder=3)
    bottom.plot(
        gap,
        bar / np.abs(angle),
        "o:",
        color=colour,
        label="error bar" if not bottom.lines else None,
    )
    if not series:
        return

    def summed(b: Real) -> Real:
        j = b * scan["angular_momentum"][0] / scan["b"][0]
        return np.asarray(sum(2 * c / j**n for n, c in series.items()))

    dense = np.geomspace(gap[0], gap[-1], 200)
    order = f"{max(series)}PM"
    top.plot(dense, np.abs(summed(dense + scan["b_critical"][0])), "--", color="black", label=order)
    bottom.plot(
        gap, np.abs(summed(scan["b"]) / angle - 1), "s--", color="black", label=f"miss of {order}"
    )
