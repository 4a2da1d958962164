"""Figures of inspirals. Each function returns a matplotlib Figure, to be changed or saved."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from . import style, units
from .inspiral import Inspiral
from .inspiral import dephasing as phase_differences
from .orbit_plot import POINTS_PER_RADIAN, through_samples
from .output import Complex, Real, ScalarforceError

__all__ = ["dephasing", "orbit", "track"]

NAMES = {
    "full": "full force",
    "dissipative": "dissipative part",
    "adiabatic": "adiabatic",
    "self-consistent": "self-consistent",
}
MOST_POINTS = 5_000_000


@style.styled
def track(*inspirals: Inspiral) -> Figure:
    """The tracks in the (p, e) plane, and the separatrix."""
    figure, (axes,) = style.panels()
    for index, one in enumerate(inspirals):
        # The osculating elements swing in every orbit, too fast for dashes.
        look = style.line(index) if one.force == "adiabatic" else {"lw": 0.5}
        look["color"] = style.line(index)["color"]
        label = rf"{NAMES[one.force]}, $\epsilon = {one.epsilon:g}$"
        axes.plot(one.p, one.e, label=label, **look)
        axes.plot(one.p[0], one.e[0], "o", color=look["color"])
    low, high = axes.get_ylim()
    e = np.array([max(low, 0), high])
    left = 6 + 2 * e[0] - 0.05 * (axes.get_xlim()[1] - 6)
    axes.fill_betweenx(e, left, 6 + 2 * e, color=style.GREY, alpha=0.3, lw=0)
    axes.plot(6 + 2 * e, e, color=style.BLACK, lw=0.8, label="separatrix")
    axes.set(xlabel=r"$p/M$", ylabel=r"$e$", xlim=(left, None), ylim=(e[0], high))
    style.legend_below(figure, axes, 2)
    return figure


@style.styled
def orbit(inspiral: Inspiral, turns: float = 8) -> Figure:
    """The first and the last `turns` revolutions in the plane of the orbit, on one scale."""
    figure, axes = style.panels(1, 2, (7.6, 4.2))
    first, last = inspiral.phi[[0, -1]]
    span = min(2 * np.pi * units.number(turns, "turns", units.TURNS), last - first)
    if not span > 0:
        raise ScalarforceError("there is no orbit to draw: the inspiral ends where it starts")
    paths = [_path(inspiral, start, start + span) for start in (first, last - span)]
    reach = 1.05 * max(np.abs(path).max() for path in paths)
    for panel, path, word, end in zip(axes, paths, ("first", "last"), (0, -1), strict=True):
        panel.add_patch(Circle((0, 0), 2, color=style.BLACK, lw=0))
        panel.plot(path.real, path.imag, lw=0.8)
        panel.plot(path.real[end], path.imag[end], "o", color=style.VERMILION)
        panel.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
        panel.set(xlabel=r"$(r/M)\cos\phi$", title=f"the {word} {span / 2 / np.pi:.3g} turns")
    axes[0].set_ylabel(r"$(r/M)\sin\phi$")
    figure.suptitle(f"{_start(inspiral)}: {NAMES[inspiral.force]}")
    return figure


@style.styled
def dephasing(inspiral: Inspiral, reference: Inspiral) -> Figure:
    """How far φ and χ are ahead of those of the reference, against t."""
    ahead = phase_differences(inspiral, reference)
    # A circular orbit has no radial phase to compare.
    angles = ["phi", "chi"] if _is_eccentric(inspiral) else ["phi"]
    figure, axes = style.panels(len(angles), 1, (5.6, 1.4 + 1.9 * len(angles)))
    for panel, name in zip(axes, angles, strict=True):
        difference = getattr(ahead, name)
        panel.plot(ahead.t, difference, lw=0.5, color=style.SKY)
        panel.plot(*_means(ahead.t, difference, reference), label="mean over whole orbits")
        panel.set_ylabel(rf"$\Delta\{name}$ (rad)")
    axes[-1].set_xlabel(style.LABELS["t"])
    style.legend_below(figure, axes[0])
    figure.suptitle(f"{_start(inspiral)}: {NAMES[inspiral.force]} less {NAMES[reference.force]}")
    return figure


def _means(t: Real, values: Real, orbit: Inspiral) -> tuple[Real, Real]:
    """The means of t and the values over whole orbits, a hundred samples or more at a time."""
    angle = np.interp(t, orbit.t, orbit.chi if _is_eccentric(orbit) else orbit.phi)
    angle = np.nan_to_num(angle, nan=np.nanmax(angle))
    turns = np.maximum.accumulate(angle - angle[0]) / (2 * np.pi)
    groups = (turns // max(1, np.ceil(100 * turns[-1] / t.size))).astype(int)
    # The last group is cut short.
    counts = np.bincount(groups)[:-1]
    t, values = (np.bincount(groups, x)[:-1][counts > 0] / counts[counts > 0] for x in (t, values))
    return t, values


def _is_eccentric(inspiral: Inspiral) -> bool:
    return bool(inspiral.e[0] > 1e-11)


def _start(inspiral: Inspiral) -> str:
    if np.isnan(inspiral.p[0]):
        return rf"From $r = {inspiral.r[0]:g}\,M$, $\epsilon = {inspiral.epsilon:g}$"
    p, e = inspiral.p[0], round(inspiral.e[0], 10)
    return rf"From $p = {p:g}$, $e = {e:g}$, $\epsilon = {inspiral.epsilon:g}$"


def _path(inspiral: Inspiral, start: float, end: float) -> Complex:
    """r exp(iφ) between two azimuths. Samples can be turns apart, so geodesic arcs join them."""
    first, last = np.searchsorted(inspiral.phi, [start, end], side="right")
    rows = np.arange(max(first - 1, 0), min(last + 1, inspiral.t.size))
    if np.isnan(inspiral.p[rows]).any():
        r, phi = through_samples(inspiral.t[rows], inspiral.r[rows], inspiral.phi[rows])
        return np.asarray((r * np.exp(1j * phi))[(start <= phi) & (phi <= end)])
    pieces = 2 + int(POINTS_PER_RADIAN * np.diff(inspiral.phi[rows]).max())
    if pieces * rows.size > MOST_POINTS:
        raise ScalarforceError("the samples are too far apart to draw: shorten samples.step")
    places = rows[:-1, None] + np.linspace(0, 1, pieces)
    p, e, chi = (np.interp(places, rows, x[rows]) for x in (inspiral.p, inspiral.e, inspiral.chi))
    slope = np.sqrt(p / (p - 6 - 2 * e * np.cos(chi)))
    swept = np.cumsum(slope, axis=1) - 0.5 * (slope + slope[:, :1])
    phi = np.interp(rows[:-1, None] + swept / swept[:, -1:], rows, inspiral.phi[rows])
    path = p / (1 + e * np.cos(chi)) * np.exp(1j * phi)
    return np.asarray(path[(start <= phi) & (phi <= end)])
