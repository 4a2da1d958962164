"""The force between the samples, with error bars that include the interpolation's own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import units
from .columns import Tabular
from .geodesic import Darwin
from .output import Output, Real, ScalarforceError, Trajectory

TURN = 2 * np.pi
# The samples under one local polynomial.
WIDTH = 8
FEWEST_SAMPLES = 5
# Samples that are closer than this, relative to their span, are one sample.
SAME = 1e-9


class _Arrays(Tabular):
    def columns(self) -> dict[str, Real]:
        """Each quantity as one column, and its bar, if there is one, as `NAME_error`."""
        found = dict(vars(self))
        bars = vars(found.pop("error")) if "error" in found else {}
        found |= {f"{name}_error": bar for name, bar in bars.items()}
        return {name: np.ravel(values) for name, values in found.items()}


@dataclass(frozen=True)
class Values(_Arrays):
    """The regular field and the force, or their error bars, in the shape of the request."""

    Phi: Real
    F_t: Real
    F_r: Real
    F_phi: Real


@dataclass(frozen=True)
class Interpolated(Values):
    """Interpolated values. `error` is the run's error bar plus that of the interpolation."""

    error: Values


@dataclass(frozen=True)
class ForceComponents(_Arrays):
    """The same as `Values` for a field that has no Φ."""

    F_t: Real
    F_r: Real
    F_phi: Real


@dataclass(frozen=True)
class InterpolatedForce(ForceComponents):
    """The same as `Interpolated` for a field that has no Φ."""

    error: ForceComponents


def interpolate(
    output: Output,
    *,
    t: ArrayLike | None = None,
    chi: ArrayLike | None = None,
    r: ArrayLike | None = None,
) -> Interpolated | InterpolatedForce:
    """The force at the given times, anomalies χ, or radii of a plunge.

    Any t or χ will do on a circular orbit, and on a bound one whose samples cover a radial period.
    Otherwise a point beyond the samples raises ScalarforceError: nothing is extrapolated.
    χ may be an astropy angle.
    """
    given = [(name, x) for name, x in {"t": t, "chi": chi, "r": r}.items() if x is not None]
    if len(given) != 1:
        raise ScalarforceError("give exactly one of t, chi and r")
    [(name, x)] = given
    points = units.numbers(x, name, units.ANGLE if name == "chi" else units.GEOMETRIC)
    if not np.isfinite(points).all():
        raise ScalarforceError(f"{name} must be finite")
    output.require_force()
    trajectory = output.trajectory
    trajectory.require_samples()
    if name != "t" and not trajectory.is_geodesic:
        raise ScalarforceError(f"{name} does not name a point of this world line: give t")
    if name == ("chi" if trajectory.kind == "plunge" else "r"):
        other = "r" if name == "chi" else "chi"
        raise ScalarforceError(
            f"{name} does not name a point of a {trajectory.kind} orbit: give t or {other}"
        )
    values = np.array([output.force[quantity] for quantity in output.quantities])
    bars = np.array([output.error[quantity] for quantity in output.quantities])
    along = {"plunge": _on_plunge}.get(trajectory.kind, _along_chi)
    along = _on_circle if trajectory.is_steady else along if trajectory.is_geodesic else _along_t
    values, bars = along(trajectory, name, points.ravel(), values, bars)
    values, bars = (array.reshape(len(array), *points.shape) for array in (values, bars))
    f_t, f_r, f_phi = values[-3:]
    if "Phi" in output.quantities:
        return Interpolated(values[0], f_t, f_r, f_phi, Values(*bars))
    return InterpolatedForce(f_t, f_r, f_phi, ForceComponents(*bars))


def _on_circle(
    trajectory: Trajectory, name: str, x: Real, values: Real, bars: Real
) -> tuple[Real, Real]:
    """The force is constant, so the sample with the narrowest bar serves everywhere."""
    best = np.repeat(np.argmin(bars, axis=1, keepdims=True), x.size, axis=1)
    return np.take_along_axis(values, best, 1), np.take_along_axis(bars, best, 1)


def _along_t(
    trajectory: Trajectory, name: str, x: Real, values: Real, bars: Real
) -> tuple[Real, Real]:
    kept = trajectory.in_time
    found = _piecewise(trajectory.t[kept], values[:, kept], bars[:, kept], x)
    _require_inside(name, trajectory.t[kept], x)
    return found


def _on_plunge(
    trajectory: Trajectory, name: str, x: Real, values: Real, bars: Real
) -> tuple[Real, Real]:
    _require_inside(name, trajectory[name], x)
    if name == "t":
        return _piecewise(trajectory.t, values, bars, x)
    if (trajectory.dr_dtau > SAME).any():
        raise ScalarforceError("the samples rise and fall, so r does not name a point: give t")

    def regular(r: Real) -> Real:
        """F_r has a pole at the horizon, and f F_r has none."""
        factors = np.ones((len(values), r.size))
        # It is the last quantity but one.
        factors[-2] = 1 - 2 / r
        return factors

    r = trajectory.r
    values, bars = _piecewise(np.log(r), values * regular(r), bars * regular(r), np.log(x))
    return values / regular(x), bars / regular(x)


def _along_chi(
    trajectory: Trajectory, name: str, x: Real, values: Real, bars: Real
) -> tuple[Real, Real]:
    chi = Darwin(trajectory).chi_at_time(x) if name == "t" else x
    kept = _distinct(trajectory.chi)
    nodes, values, bars = trajectory.chi[kept], values[:, kept], bars[:, kept]
    gap = nodes[0] + TURN - nodes[-1]
    if trajectory.kind != "bound" or gap > 2 * np.diff(nodes).max():
        _require_inside(name, trajectory[name], x)
        return _piecewise(nodes, values, bars, chi)
    even = nodes[0] + TURN * np.arange(nodes.size) / nodes.size
    if np.abs(nodes - even).max() < SAME:
        return _fourier(values, bars, chi - nodes[0])
    # Continue the samples by a period at each end, keeping the copies clear of the originals.
    clear = np.diff(nodes)[[0, -1]] / 4
    before = np.flatnonzero(nodes - TURN < nodes[0] - clear[0])
    after = np.flatnonzero(nodes + TURN > nodes[-1] + clear[1])
    columns = np.concatenate([before, np.arange(nodes.size), after])
    outside = (chi < nodes[0]) | (chi > nodes[-1])
    chi = np.where(outside, nodes[0] + (chi - nodes[0]) % TURN, chi)
    nodes = np.concatenate([nodes[before] - TURN, nodes, nodes[after] + TURN])
    return _piecewise(nodes, values[:, columns], bars[:, columns], chi)


def _require_inside(name: str, samples: Real, x: Real) -> None:
    low, high = samples.min(), samples.max()
    beyond = x[np.abs(x - np.clip(x, low, high)) > SAME * (high - low)]
    if beyond.size:
        raise ScalarforceError(
            f"{name} = {beyond[0]:g} is beyond the samples, which run from {low:g} to {high:g}"
        )


def _distinct(nodes: Real) -> NDArray[np.intp]:
    """The indices that sort the nodes and leave out repeats."""
    order = np.argsort(nodes)
    kept = order[np.diff(nodes[order], prepend=-np.inf) > SAME * np.ptp(nodes)]
    if kept.size < FEWEST_SAMPLES:
        raise ScalarforceError(
            f"interpolation needs {FEWEST_SAMPLES} different samples, and there are {kept.size}"
        )
    return kept


def _fourier(values: Real, bars: Real, angle: Real) -> tuple[Real, Real]:
    """The trigonometric polynomial through samples that are even over a period."""
    count = values.shape[1]
    harmonics = np.fft.rfft(values) / count
    harmonics[:, 1 : (count + 1) // 2] *= 2
    result = np.polynomial.polynomial.polyval(np.exp(1j * angle), harmonics.T).real
    # The upper half of the harmonics stands for those beyond, which count twice through aliasing.
    unresolved = 2 * np.abs(harmonics[:, count // 4 + 1 :]).sum(axis=1)
    lebesgue = 1 + 2 / np.pi * np.log(count)
    return result, np.outer(lebesgue * bars.max(axis=1) + unresolved, np.ones_like(angle))


def _piecewise(nodes: Real, values: Real, bars: Real, x: Real) -> tuple[Real, Real]:
    """The polynomial through the nearest samples.

    Its error is estimated from how well each sample nearby is predicted by the others.
    """
    kept = _distinct(nodes)
    nodes, values, bars = nodes[kept], values[:, kept], bars[:, kept]
    count, width = nodes.size, min(WIDTH, nodes.size - 1)
    others = _windows(np.arange(count), width, count - 1)
    others += others >= np.arange(count)[:, None]
    miss = np.abs((_lagrange(nodes[others], nodes) * values[:, others]).sum(axis=2) - values)
    place = np.searchsorted(nodes, x)
    near = _windows(place, width, count)
    weights = _lagrange(nodes[near], x)
    carried = (np.abs(weights) * bars[:, near]).sum(axis=2)
    own = miss[:, _windows(place, 4, count)].max(axis=2)
    return (weights * values[:, near]).sum(axis=2), carried + own


def polynomial(nodes: Real, values: Real, x: Real) -> Real:
    """Piecewise cubic interpolation of one array, for drawing. Any number of nodes will do."""
    nodes, kept = np.unique(nodes, return_index=True)
    near = _windows(np.searchsorted(nodes, x), min(4, nodes.size), nodes.size)
    return np.asarray((_lagrange(nodes[near], x) * values[kept][near]).sum(axis=1))


def _windows(place: NDArray[np.intp], width: int, count: int) -> NDArray[np.intp]:
    """For each place, `width` consecutive indices below `count`, as nearly centred as can be."""
    return np.asarray(np.clip(place - width // 2, 0, count - width)[:, None] + np.arange(width))


def _lagrange(nodes: Real, x: Real) -> Real:
    """The weights at each x of its own row of nodes."""
    weights = np.ones_like(nodes)
    for j in range(nodes.shape[1]):
        rest = np.arange(nodes.shape[1]) != j
        weights[:, rest] *= (x[:, None] - nodes[:, [j]]) / (nodes[:, rest] - nodes[:, [j]])
    return weights
