"""The orbit in its plane."""

import re
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from . import style
from .geodesic import Darwin
from .interpolation import polynomial
from .multipoles import nearest_sample
from .output import Complex, Output, Real, ScalarforceError, Trajectory

POINTS_PER_RADIAN = 40
MOST_POINTS = 100_000
# An orbit that reaches further than this many least radii gets a close-up beside it.
CLOSE_UP_FROM = 12


def caption(output: Output) -> str:
    """The kind of orbit, the numbers that define it, and the field."""
    return f"{_describe(output.trajectory)}; {output.field} field"


def _describe(orbit: Trajectory) -> str:
    if orbit.kind == "observer":
        return rf"Vacuum, read at $r = {orbit.r[0]:.4g}\,M$"
    if not orbit.is_geodesic:
        return _shortened(orbit.description)
    if orbit.kind == "circular":
        return rf"Circular orbit, $r = {orbit.r[0]:.10g}\,M$"
    if "b" in orbit:
        numbers = rf"$v_\infty = {orbit.v_inf:.6g}$, $b = {orbit.b:.6g}\,M$"
    elif "p" in orbit:
        numbers = rf"$p = {orbit.p:.10g}$, $e = {orbit.e:.10g}$"
    else:
        numbers = rf"$E = {orbit.energy:.6g}$, $L = {orbit.angular_momentum:.6g}\,M$"
    return f"{'Plunge' if orbit.kind == 'plunge' else orbit.kind.title() + ' orbit'}, {numbers}"


def _shortened(description: str) -> str:
    """The program's own words, up to the starting geodesic's E and L."""
    words = re.split(r", E =|, L =", description)[0].replace("\n", " ")
    words = re.sub(r"(?<=\.\d{6})\d+| and switch_on = [^,]*|with ", "", words)
    words = re.sub(r"(?<=from )[^:=]*: ", "", words)
    words = textwrap.fill(words[0].upper() + words[1:], 100, max_lines=2, placeholder=" …")
    return words.replace("epsilon", r"$\epsilon$").replace("v_inf", r"$v_\infty$")


@style.styled
def trajectory(output: Output, marks: Sequence[float] = ()) -> Figure:
    """The path from the first sample to the last, with crosses at the samples nearest `marks`."""
    orbit = output.trajectory
    if orbit.kind == "observer":
        raise ScalarforceError("a vacuum run has no particle, and so no trajectory")
    orbit.require_samples()
    r, phi = _path(orbit)
    path = np.asarray(r * np.exp(1j * phi), dtype=np.complex128)
    close_up = bool(r.max() > CLOSE_UP_FROM * r.min())
    figure, axes = style.panels(1, 1 + close_up, (7.6, 4.2) if close_up else (4.6, 4.8), False)
    for panel in axes:
        panel.add_patch(Circle((0, 0), 2, color=style.BLACK, lw=0))
        panel.plot(path.real, path.imag, lw=1.0)
        panel.plot(path.real[0], path.imag[0], "o", color=style.GREEN, label="first sample")
        for index, t in enumerate(marks):
            sample = nearest_sample(output, t)
            x, y = orbit.r[sample] * np.cos(orbit.phi[sample] - np.array([0, np.pi / 2]))
            label = rf"$t = {orbit.t[sample]:.5g}\,M$"
            panel.plot(x, y, "+x"[index % 2], color=style.VERMILION, ms=11, mew=1.8, label=label)
        panel.set(xlabel=r"$(r/M)\cos\phi$", ylabel=r"$(r/M)\sin\phi$", aspect="equal")
    corners = np.concatenate([path, [2 + 2j, -2 - 2j]])
    centre = complex(*((part.min() + part.max()) / 2 for part in (corners.real, corners.imag)))
    _frame(axes[0], path, centre, 0.55 * max(np.ptp(corners.real), np.ptp(corners.imag)))
    if close_up:
        _frame(axes[1], path, 0j, 3 * r.min())
    figure.suptitle(caption(output), wrap=True)
    style.legend_below(figure, axes[0])
    return figure


def _path(orbit: Trajectory) -> tuple[Real, Real]:
    """r and φ, densely enough to draw. The samples alone can be a whole whirl apart."""
    if orbit.is_steady:
        turn = 2 * np.pi * np.sign(orbit.angular_momentum).max()
        return np.full(400, orbit.r[0]), orbit.phi[orbit.in_time[0]] + np.linspace(0, turn, 400)
    if not orbit.is_geodesic:
        return through_samples(*(x[orbit.in_time] for x in (orbit.t, orbit.r, orbit.phi)))
    count = min(MOST_POINTS, 400 + int(POINTS_PER_RADIAN * np.ptp(orbit.phi)))
    if orbit.kind == "plunge":
        tau = np.linspace(orbit.tau.min(), orbit.tau.max(), count)
        return polynomial(orbit.tau, orbit.r, tau), polynomial(orbit.tau, orbit.phi, tau)
    darwin, first, last = Darwin(orbit), orbit.chi.min(), orbit.chi.max()
    if darwin.bound:
        last = max(last, first + 2 * np.pi)
    ends = darwin.phi(np.array([first, last]))
    whirls = darwin.chi_at_azimuth(np.linspace(ends[0], ends[1], count)[1:-1])
    chi = np.union1d(whirls, np.linspace(first, last, count))
    return darwin.r(chi), darwin.phi(chi)


def through_samples(t: Real, r: Real, phi: Real) -> tuple[Real, Real]:
    """r and φ on a smooth curve through the samples, where nothing else is known of the path."""
    count = min(MOST_POINTS, 400 + t.size + int(POINTS_PER_RADIAN * np.ptp(phi)))
    times = np.interp(np.linspace(0, t.size - 1, count), np.arange(t.size), t)
    return polynomial(t, r, times), polynomial(t, phi, times)


def _frame(panel: Axes, path: Complex, centre: complex, half: float) -> None:
    """Shows a square about the centre, with an arrow on the path inside it."""
    panel.set_xlim(centre.real - half, centre.real + half)
    panel.set_ylim(centre.imag - half, centre.imag + half)
    # The arrow goes where the path first passes a radius well out of the crowded middle.
    r = np.abs(path)
    level = 0.3 * r.min() + 0.7 * min(r.max(), half + abs(centre))
    crossings = np.flatnonzero(np.diff(r > level))
    at = min(
        int(crossings[0]) if np.ptp(r) > 1e-9 and crossings.size else path.size // 8, path.size - 4
    )
    if path[at] != path[at + 3]:
        tail, head = ((z.real, z.imag) for z in path[[at, at + 3]])
        arrow = {"arrowstyle": "-|>", "color": style.BLUE, "mutation_scale": 14}
        panel.annotate("", head, tail, arrowprops=arrow | {"shrinkA": 0, "shrinkB": 0})
