"""An output of `scalarforce inspiral`, or the motion of a self-consistent `run`."""

import os
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .columns import Tabular
from .output import Output, Real, ScalarforceError, open_output


@dataclass(frozen=True, eq=False, repr=False)
class Inspiral(Tabular):
    """The tangent geodesic and the rest mass against t. The angles keep their whole turns.

    `force` is `self-consistent` for an output of `run`. Its p, e and χ are NaN wherever the
    tangent geodesic is not bound.
    """

    epsilon: float
    force: str
    stop_reason: str
    t: Real
    p: Real
    e: Real
    chi: Real
    phi: Real
    r: Real
    energy: Real
    angular_momentum: Real
    mu: Real
    switch_on: float = 0.0

    def columns(self) -> dict[str, Real]:
        """The arrays by name."""
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}

    def __repr__(self) -> str:
        start, end = (
            f"r = {self.r[i]:.6g}"
            if np.isnan(self.p[i])
            else f"p = {self.p[i]:.6g}, e = {self.e[i]:.6g}"
            for i in (0, -1)
        )
        return (
            f"inspiral with force: {self.force}, epsilon = {self.epsilon:g}\n"
            f"from {start} to {end} ({self.stop_reason})\n"
            f"{self.phi[-1] / (2 * np.pi):.1f} orbits to t = {self.t[-1]:.6g}; "
            f"{self.t.size} samples of {', '.join(self.columns())}"
        )


class Dephasing(NamedTuple):
    """How far one inspiral is ahead of another, in radians."""

    t: Real
    phi: Real
    chi: Real


def load_inspiral(path: str | os.PathLike[str]) -> Inspiral:
    """Reads an output of `inspiral`, or of a `run` of a charge with `epsilon` up to any capture."""
    with open_output(path, "inspiral", "run") as file:
        return read_inspiral(file)


def read_inspiral(file: Output) -> Inspiral:
    attrs, columns = file.attrs, file["trajectory"]
    rows: Any = slice(None)
    if attrs["command"] == "run":
        if "epsilon" not in attrs:
            raise ScalarforceError(
                "this is an output of `scalarforce run` with no epsilon, "
                "not of `scalarforce inspiral` or of self-consistent motion"
            )
        file.require_force()
        columns.require_samples()
        attrs, rows = attrs | {"force": "self-consistent"}, columns.in_time
    attrs = {"switch_on": 0.0} | attrs
    names = Inspiral.__annotations__
    return Inspiral(**{key: attrs[key] if key in attrs else columns[key][rows] for key in names})


def dephasing(inspiral: Inspiral | Output, reference: Inspiral | Output) -> Dephasing:
    """The differences in φ and χ at the times that both have sampled.

    With the full force against its dissipative part, this is the work of the conservative force.
    Either may be a self-consistent run.
    """
    inspiral, reference = (
        one if isinstance(one, Inspiral) else read_inspiral(one) for one in (inspiral, reference)
    )
    starts = [_start(inspiral), _start(reference)]
    known = min(map(len, starts))
    if not np.allclose(starts[0][:known], starts[1][:known], 1e-9, 1e-11, equal_nan=True):
        raise ScalarforceError("the two inspirals must start from the same orbit and epsilon")
    if inspiral.switch_on != reference.switch_on:
        times = f"{inspiral.switch_on:g} and {reference.switch_on:g}"
        warnings.warn(f"the two differ in switch_on, {times}, which dephases them", stacklevel=2)
    t, own, other = np.intersect1d(inspiral.t, reference.t, return_indices=True)
    if t.size < 2:
        raise ScalarforceError("the two inspirals share no times: give both one samples.step")
    return Dephasing(
        t, inspiral.phi[own] - reference.phi[other], inspiral.chi[own] - reference.chi[other]
    )


def _start(one: Inspiral) -> list[float]:
    """ε, and the orbit at t = 0 if that is a sample. A circular one has no χ."""
    chi = np.where(one.e < 1e-11, 0, one.chi)
    orbit = [one.energy, one.angular_momentum, one.r, one.e, chi]
    return [one.epsilon, *(x[row] for row in np.flatnonzero(one.t == 0)[:1] for x in orbit)]
