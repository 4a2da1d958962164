"""Figures of a survey, finished or not. Each function returns a matplotlib Figure."""

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from . import style
from .output import Output, Real, ScalarforceError

__all__ = ["force", "means", "orbits"]

MEANS = {
    "energy_flux_infinity": r"$(M/\mu)^2\,\langle dE/dt \rangle_\infty$",
    "energy_flux_horizon": r"$(M/\mu)^2\,\langle dE/dt \rangle_\mathrm{H}$",
    "angular_momentum_flux_infinity": r"$(M/\mu^2)\,\langle dL/dt \rangle_\infty$",
    "redshift": r"$-(M/\mu)\,\Delta\langle dt/d\tau \rangle$",
}


@style.styled
def force(survey: Output) -> Figure:
    """The peak of each quantity over the orbit against p, with a curve for each e of the grid."""
    if "force" not in survey:
        raise ScalarforceError("this survey has no force: plot its `means`")
    labels = {name: f"peak of |{style.label(name, survey)}|" for name in survey.quantities}
    return _against_p(survey, labels)


@style.styled
def means(survey: Output) -> Figure:
    """The mean gravitational fluxes and the redshift against p, with a curve for each e."""
    if "means" not in survey:
        raise ScalarforceError("this survey has no means: plot its `force`")
    return _against_p(survey, {name: MEANS[name] for name in MEANS if name in survey.means})


def _against_p(survey: Output, labels: dict[str, str]) -> Figure:
    figure, axes = style.quantity_panels(len(labels), (7.8, 5.0), r"$p/M$")
    nodes, shape = ~survey["orbits/held_out"], (survey["grid/p_nodes"], survey["grid/e_nodes"])
    p, e = (survey["orbits"][name][nodes].reshape(shape).T for name in "pe")
    colours = ScalarMappable(Normalize(e.min(), e.max()), colormaps["viridis"])
    for panel, name in zip(axes, labels, strict=True):
        peaks = _peaks(survey, name)[nodes].reshape(shape).T
        for curve, colour in enumerate(colours.to_rgba(e[:, 0])):
            panel.plot(p[curve], peaks[curve], marker=".", lw=0.8, color=colour)
        panel.set_ylabel(labels[name])
        if np.isfinite(peaks).any():
            panel.set_yscale("log")
    figure.colorbar(colours, ax=axes, label="$e$", aspect=35)
    figure.suptitle(_caption(survey))
    return figure


@style.styled
def orbits(survey: Output) -> Figure:
    """The orbits in the (p, e) plane, coloured by their worst error bar relative to its peak."""
    if "grid" not in survey:
        raise ScalarforceError("this survey has a list and no grid: plot its `deflection`")
    figure, [panel] = style.panels(size=(6.4, 4.4))
    p, e, held_out, done = (survey["orbits"][name] for name in ("p", "e", "held_out", "done"))
    failed = ~done & (survey["orbits/failure"] != b"")
    names = [*survey.quantities, *(name for name in MEANS if f"means/{name}" in survey)]
    worst = np.max([survey["error"][name] / _peaks(survey, name) for name in names], axis=0)
    if done.any():
        norm = LogNorm(worst[done].min(), worst[done].max())
        figure.colorbar(ScalarMappable(norm), ax=panel, label="worst error bar / peak")
        for label, marker, rows in [
            ("node", "o", done & ~held_out),
            ("held out", "^", done & held_out),
        ]:
            if rows.any():
                panel.scatter(
                    p[rows], e[rows], 22, worst[rows], marker=marker, norm=norm, label=label
                )
    for label, marker, colour, rows in [
        ("to do", "+", style.GREY, ~done & ~failed),
        ("failed", "x", style.VERMILION, failed),
    ]:
        if rows.any():
            panel.plot(p[rows], e[rows], marker, color=colour, ms=6, label=label)
    ends = np.array([e.min(), e.max()])
    panel.plot(6 + 2 * ends, ends, color=style.BLACK, lw=0.8, label="separatrix")
    panel.set(xlabel=r"$p/M$", ylabel="$e$")
    figure.suptitle(_caption(survey))
    style.legend_below(figure, panel, columns=5)
    return figure


def _peaks(survey: Output, name: str) -> Real:
    if f"means/{name}" in survey:
        return np.asarray(np.abs(survey["means"][name]))
    return np.asarray(np.abs(survey["force"][name]).max(axis=1))


def _caption(survey: Output) -> str:
    done = survey["orbits/done"]
    kind = "Survey" if survey.field == "scalar" else f"{survey.field.title()} survey"
    return f"{kind} of {done.size} orbits" + ("" if done.all() else f", {done.sum()} finished")
