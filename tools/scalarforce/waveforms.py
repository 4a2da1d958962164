"""The modes of the waves at null infinity, for m of both signs and at any retarded time."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator
from copy import copy
from numbers import Integral
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import files, lvcnr, optional, units
from .hermite import Wave
from .output import Complex, Output, Real, ScalarforceError
from .radiation import Mode, Radiation

T = TypeVar("T")
# What the LVC's file says of a mass whose run has no `epsilon`.
NOMINAL_MASS_RATIO = 1e-3


class Indexed(Generic[T]):
    """A function that is called with square brackets."""

    def __init__(self, function: Callable[[Any], T]) -> None:
        self._function = function

    def __getitem__(self, key: Any) -> T:
        return self._function(key)


class Waveform:
    """`w[l, m]` is h_ℓm of a mass, or ψ_ℓm of a charge, at the retarded times `w.u`.

    A mode is computed at each access, so keep the array if you need it again. A waveform holds its
    own data, so it outlives the file and can be pickled. Iterating over it gives each (l, m).

    Attributes:
        u: The retarded times, in units of M.
        field: What the particle carries.
        l_max: The highest multipole in the strain, and in the export to sxs.
        left_out: The norm of the modes beyond `l_max`, or 0 if the run has not estimated it.
        epsilon: That of the run, or None on a given world line.
    """

    def __init__(self, output: Output) -> None:
        self._radiation, attrs = Radiation(output), output.attrs
        self._symbol = "h" if self._radiation.is_strain else "psi"
        self._times: Real | None = None
        self._description = str(output.trajectory.description)
        self.u: Real = self._radiation.u.copy()
        self.field: str = output.field
        self.l_max: int = attrs.get("l_max", max(self._radiation.rows)[0])
        self.left_out: float = output.radiation.attrs.get(f"{self._symbol}_left_out", 0.0)
        self.epsilon: float | None = attrs.get("epsilon") or None
        stored = set(self._radiation.rows)
        if "l_max" in attrs:
            # A whole sum lacks only the modes that vanish in the orbit's plane.
            stored = {(l, m) for l in {l for l, _ in stored} for m in range(l + 1)}
        self._modes = stored | {(l, -m) for l, m in stored}

    def at(self, u: ArrayLike) -> Waveform:
        """The same waves at other retarded times. `waveform` says which are allowed."""
        times = np.array(units.numbers(u, "u", units.GEOMETRIC))
        if not np.isfinite(times).all():
            raise ScalarforceError("u must be finite")
        self._radiation.require_covered(times.ravel())
        moved = copy(self)
        moved.u, moved._times = times, times.flatten()
        return moved

    def __getitem__(self, mode: Mode) -> Complex:
        return self._wave(mode).value

    @property
    def error(self) -> Indexed[Real]:
        """`w.error[l, m]` is the bar at each u: that of the run, plus that of the interpolation."""
        return Indexed(lambda mode: self._wave(mode).error)

    @property
    def frequency(self) -> Indexed[Real]:
        """`w.frequency[l, m]` is −d(arg w[l, m])/du at each u. On a circle it is mΩ."""
        return Indexed(lambda mode: self._frequency(mode)[0])

    @property
    def frequency_error(self) -> Indexed[Real]:
        """Its error bar, which is infinite where the mode is within its own bar of zero."""
        return Indexed(lambda mode: self._frequency(mode)[1])

    def __iter__(self) -> Iterator[Mode]:
        return iter(sorted(self._modes))

    def __contains__(self, mode: object) -> bool:
        return mode in self._modes

    def __repr__(self) -> str:
        name, u = self._symbol, self.u[np.isfinite(self.u)]
        span = f", from u = {u.min():g} to {u.max():g}" if u.size else ""
        return (
            f"<{self.field} waveform: {name}_lm from {min(self._modes)} to {max(self._modes)}, "
            f"at {self.u.size} time{'s' * (self.u.size != 1)}{span}>"
        )

    def to_dict(self) -> dict[Mode, Complex]:
        """`{(l, m): array}`, with every mode."""
        return {mode: wave.value for mode, wave in self._waves()}

    def to_xarray(self) -> Any:
        """An `xarray.Dataset` of `h` or `psi`, and `error`, by mode and u. It needs xarray.

        `.sel(l=2, m=2)` picks a mode.
        """
        xarray, waves = optional.require("xarray"), dict(self._waves())
        name, modes = self._symbol, list(self)
        variables = {
            name: (("mode", "u"), [waves[mode].value.ravel() for mode in modes]),
            "error": (("mode", "u"), [waves[mode].error.ravel() for mode in modes]),
        }
        l, m = np.transpose(modes)
        labels = {"l": ("mode", l), "m": ("mode", m), "u": self.u.ravel()}
        return xarray.Dataset(variables, labels, {"field": self.field}).set_index(mode=["l", "m"])

    def to_sxs(self) -> Any:
        """An `sxs.WaveformModes` in rising u, per unit μ or q. It needs the package sxs.

        Modes that the run lacks are zero. Those of a charge have the spin weight 0.
        """
        sxs, is_strain = optional.require("sxs"), self._radiation.is_strain
        (u, columns), l_min = self._in_time(), 2 * is_strain
        data = np.zeros((u.size, (self.l_max + 1) ** 2 - l_min**2), complex)
        for (l, m), wave in self._waves(self.l_max):
            data[:, l * (l + 1) + m - l_min**2] = wave.value.ravel()[columns]
        return sxs.WaveformModes(
            data,
            time=u,
            time_axis=0,
            modes_axis=1,
            ell_min=l_min,
            ell_max=self.l_max,
            spin_weight=-2 * is_strain,
            data_type="h" if is_strain else "unknown",
            frame=np.array([[1.0, 0.0, 0.0, 0.0]]),
            frame_type="inertial",
            m_is_scaled_out=True,
            r_is_scaled_out=True,
        )

    def save_lvcnr(self, path: str | os.PathLike[str], mass_ratio: float | None = None) -> None:
        """Writes the LVC's file for numerical waveforms, which LAL and PyCBC read as `NR_hdf5`.

        It runs from the least u to the greatest, and ends at ℓ = 8, as LAL does. Its time counts
        from the peak of |h₂₂|, whose u is the attribute `u_at_time_zero`.
        LAL's reference phase is π/2 less the azimuth of `strain`.

        Args:
            path: The file, which is replaced as in `Result.save`.
            mass_ratio: μ/M, which sets the amplitude. By default it is the run's `epsilon`, or
                else 1e-3 with a warning. Give LAL masses in this ratio.
        """
        self._require_strain()
        if mass_ratio is None and self.epsilon is None:
            message = f"the run has no epsilon, so the file is for μ/M = {NOMINAL_MASS_RATIO:g}"
            warnings.warn(f"{message}: give mass_ratio for another", stacklevel=2)
        ratio = self.epsilon or NOMINAL_MASS_RATIO
        if mass_ratio is not None:
            ratio = units.number(mass_ratio, "mass_ratio", units.PLAIN)
        if not 0 < ratio <= 1:
            raise ScalarforceError(f"mass_ratio = {ratio:g}, but μ/M must be above 0 and at most 1")
        u, radiation = self._in_time()[0], self._radiation
        if u.size < 2 or (2, 2) not in self:
            raise ScalarforceError("the LVC's format needs the mode (2, 2), at two or more times")
        radiation.require_covered(np.linspace(u[0], u[-1], 4 * u.size))
        modes = [(l, m) for l, m in radiation.rows if l <= min(self.l_max, lvcnr.L_MAX)]
        files.write(path, lvcnr.image(radiation, modes, u, ratio, self._description))

    def _require_strain(self) -> None:
        if not self._radiation.is_strain:
            raise ScalarforceError(
                "a charge has no strain: that needs a run with `field: gravitational`"
            )

    def _in_time(self) -> tuple[Real, Any]:
        """The times in rising order, less repeats and those after a capture, and their places."""
        u, columns = np.unique(self.u, return_index=True)
        return u[np.isfinite(u)], columns[np.isfinite(u)]

    def _checked(self, mode: Any) -> Mode:
        is_pair = isinstance(mode, tuple) and len(mode) == 2
        if not is_pair or not all(isinstance(number, Integral) for number in mode):
            raise ScalarforceError(f"{mode!r} is not a mode: give two whole numbers, l and m")
        l, m = map(int, mode)
        if (l, m) not in self._modes:
            raise ScalarforceError(
                f"the waveform has no mode ({l}, {m}): its modes run from {min(self._modes)} to "
                f"{max(self._modes)}"
            )
        return l, m

    def _wave(self, mode: Any) -> Wave:
        l, m = self._checked(mode)
        if (l, abs(m)) not in self._radiation.rows:
            zero = 0 * np.abs(self.u)
            return Wave(zero + 0j, zero + 0j, zero, zero.copy())
        wave = self._radiation.mode(l, abs(m), self._times)
        wave = wave.map(lambda part: part.reshape(self.u.shape))
        return self._opposite(l, m, wave) if m < 0 else wave

    def _opposite(self, l: int, m: int, wave: Wave) -> Wave:
        """The mode −m, from the mode m."""
        sign = (-1) ** (l if self._radiation.is_strain else abs(m))
        return Wave(sign * wave.value.conj(), sign * wave.rate.conj(), *wave[2:])

    def _waves(self, l_max: float = np.inf) -> Iterator[tuple[Mode, Wave]]:
        for l, m in self:
            if m >= 0 and l <= l_max:
                yield (l, m), (wave := self._wave((l, m)))
                if m > 0:
                    yield (l, -m), self._opposite(l, m, wave)

    def _frequency(self, mode: Mode) -> tuple[Real, Real]:
        wave = self._wave(mode)
        with np.errstate(divide="ignore", invalid="ignore"):
            growth, least = wave.rate / wave.value, np.abs(wave.value) - wave.error
            bar = (wave.rate_error + np.abs(growth) * wave.error) / least
        return -growth.imag, np.where(least <= 0, np.inf, bar)


def waveform(result: Output, u: ArrayLike | None = None) -> Waveform:
    """The modes at null infinity, for −ℓ ≤ m ≤ ℓ: h_ℓm of a mass, or ψ_ℓm of a charge.

    >>> w = waveform(result, u=np.arange(0, 2000, 0.5))
    >>> w.u, w[2, -2], w.error[2, -2]

    Args:
        result: A computed or loaded run.
        u: Retarded times in units of M, by default those of the samples. Any will do on a circle,
            and on a bound geodesic whose samples cover a radial period. Otherwise a time beyond
            the samples raises ScalarforceError.
    """
    at_samples = Waveform(result)
    return at_samples if u is None else at_samples.at(u)
