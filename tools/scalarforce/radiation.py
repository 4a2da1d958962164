"""The modes at null infinity that an output holds, at its samples and at any time between."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import hermite
from .hermite import Wave
from .output import Output, Real, ScalarforceError

Mode = tuple[int, int]

# Two times that are closer than this, relative to the greatest, are one time.
SAME = 1e-12
# Samples go round a radial period if their widest gap is at most this many times the next.
WIDEST_GAP = 3
# The relative error of a period, and so of the phase after many of them.
PERIOD_ROUNDING = 4e-15
# A charge from infinity that starts a time T earlier leaves up to this times v²/T of its multipole
# at infinity. With it, 24 runs with v from 0.05 to 0.8 were within 0.45 of their bars.
SUDDEN_START = 2000


class Period(NamedTuple):
    """After this time in u, each mode repeats but for the factor exp(−im angle)."""

    time: float
    angle: float


class Radiation:
    """A copy of h_ℓm of a mass, or of ψ_ℓm of a charge, for m ≥ 0."""

    def __init__(self, output: Output) -> None:
        output.require_radiation()
        if output.field == "gravitational":
            # Without h, its master functions would pass for the waveform.
            output.require_waves()
        waves, orbit = output.radiation.infinity, output.trajectory
        self.is_strain = "h" in waves
        self.u: Real = waves.time
        stored = zip(output.modes.l.tolist(), output.modes.m.tolist(), strict=True)
        self.rows = {
            mode: row for row, mode in enumerate(stored) if mode[0] >= 2 or not self.is_strain
        }
        self._values, self._rates = waves.psi, waves.dpsi
        reached = np.isfinite(self.u) & np.isfinite(self._values).all(axis=0)
        self._reached = np.flatnonzero(reached)
        if not reached.any():
            orbit.require_samples()
        self._errors, self._rate_errors = _bars(output, self._reached)
        if self.is_strain:
            # h is a constant times ψ.
            psi, self._values = self._values[:, reached], waves.h
            power = (np.abs(psi) ** 2).sum(axis=1)
            factor = (psi.conj() * self._values[:, reached]).sum(axis=1) / (power + (power == 0))
            self._rates *= factor[:, None]
            self._errors, self._rate_errors = waves.h_error, self._rate_errors * np.abs(factor)

        self.period: Period | None = None
        self.steady_frequency: float | None = None
        sense = np.sign(np.ravel(orbit.angular_momentum)[0])
        if orbit.is_steady:
            turn = orbit.attrs.get("orbital_period", np.inf)
            self.steady_frequency = float(sense * 2 * np.pi / abs(turn))
        elif orbit.kind == "bound":
            self.period = Period(orbit.radial_period, sense * abs(orbit.phi_per_period))
        self._nodes, self._columns, self._turns = self._arrange()

    def _arrange(self) -> tuple[Real, NDArray[np.intp], Real]:
        """The rising times to interpolate between, the sample of each, and its shift in periods."""
        u = self.u[self._reached]
        length = self.period.time if self.period else 0.0
        turns = -np.floor((u - u.min()) / length) if length else np.zeros(u.size)
        nodes = u + turns * length
        order = np.argsort(nodes)
        self._margin = SAME * max(np.abs(u).max(), length)
        order = order[np.diff(nodes[order], prepend=-np.inf) > self._margin]
        if length and order.size > 1 and nodes[order[-1]] - u.min() > length - self._margin:
            order = order[:-1]
        nodes, columns, turns = nodes[order], self._reached[order], turns[order]
        self._start, self.covers_period = nodes[0], False
        if not length:
            return nodes, columns, turns
        gaps = np.diff(nodes, append=nodes[0] + length)
        self.covers_period = gaps.size > 2 and gaps.max() <= WIDEST_GAP * np.sort(gaps)[-2]
        if self.covers_period:
            places = np.arange(-nodes.size, 2 * nodes.size + 1)
        else:
            places = np.arange(nodes.size) + np.argmax(gaps) + 1
        shift, places = np.divmod(places, nodes.size)
        nodes = nodes[places] + shift * length
        self._start = self._start if self.covers_period else nodes[0]
        return nodes, columns[places], turns[places] + shift

    def _folded(self, u: Real) -> tuple[Real, Real]:
        """The times among the nodes that stand for these, and the whole periods in between."""
        if self.period is None:
            return u, np.zeros(u.size)
        turns = np.floor((u - self._start + self._margin) / self.period.time)
        return u - turns * self.period.time, turns

    def require_covered(self, u: Real) -> None:
        """Raises unless the samples say what the waves are at all these times."""
        if self.steady_frequency is not None or self.covers_period:
            return
        x, (first, last) = self._folded(u)[0], self._nodes[[0, -1]]
        for beyond in u[np.abs(x - np.clip(x, first, last)) > self._margin][:1]:
            known = self.u[self._reached]
            raise ScalarforceError(
                f"u = {beyond:g} is beyond the samples, which run from u = {known.min():g} to "
                f"{known.max():g}"
                + " and cover only part of a radial period: take samples.count"
                * bool(self.period)
            )

    def mode(self, l: int, m: int, u: Real | None) -> Wave:
        """A stored mode at the samples, or at times that they cover."""
        row = self.rows[l, m]
        values, rates = self._values[row], self._rates[row]
        bars = [np.full(values.size, bar[row]) for bar in (self._errors, self._rate_errors)]
        if self.steady_frequency is not None:
            omega = m * self.steady_frequency
            rates, bars[1] = -1j * omega * values, abs(omega) * bars[0]
        if u is None:
            return Wave(values.copy(), rates.copy(), *(bar + 0 * values.real for bar in bars))
        known = Wave(*(part[self._columns] for part in (values, rates, *bars)))
        x, turns = self._folded(u)
        if self.steady_frequency is not None or self._nodes.size == 1:
            found = known.map(lambda part: np.repeat(part[:1], u.size))
            angle = (self.steady_frequency or 0) * (x - self._nodes[0])
        else:
            if self.period:
                known = _turned(known, m * self.period.angle * self._turns)
            found, angle = hermite.interpolate(self._nodes, known, x), np.zeros(u.size)
        return _turned(found, m * (angle + (self.period.angle * turns if self.period else 0)))


def _turned(wave: Wave, angle: Real) -> Wave:
    """The wave times exp(−i angle)."""
    factor, slip = np.exp(-1j * angle), PERIOD_ROUNDING * np.abs(angle)
    return Wave(
        wave.value * factor,
        wave.rate * factor,
        wave.error + slip * np.abs(wave.value),
        wave.rate_error + slip * np.abs(wave.rate),
    )


def _bars(output: Output, reached: NDArray[np.intp]) -> tuple[Real, Real]:
    """The error bars of each mode's ψ and ∂ψ/∂u at infinity, at any sample."""
    waves, parts = output.radiation.infinity, ("discretization", "transient")
    if "discretization/psi" in waves:
        psi, dpsi = (sum(waves[part][name] for part in parts) for name in ("psi", "dpsi"))
        return np.asarray(psi), np.asarray(dpsi)

    # A run for the force measures its errors at the particle only. A transient falls as
    # t^−(2ℓ+2) there and as t^−(ℓ+1) at infinity, so the relative error is about their root.
    modes = output.modes
    error = sum(np.abs(modes[part].psi[:, reached]).max(axis=1) for part in parts)
    size = np.abs(modes.psi[:, reached]).max(axis=1)
    bar = 2 * np.sqrt(error * (error + size))
    # No wave is much faster than the ringing of its multipole, at Mω = (ℓ + 1/2)/√27.
    rate_bar = bar * (modes.l + 0.5) / np.sqrt(27)
    if "v_inf" in output.trajectory and "warm_up" in modes:
        peaks = np.abs(waves.psi[:, reached]).max(axis=1)
        of_multipole = np.array([peaks[modes.l == l].max() * (l > 0) for l in modes.l])
        bar += SUDDEN_START * output.trajectory.v_inf**2 * of_multipole / modes.warm_up
    return bar, rate_bar
