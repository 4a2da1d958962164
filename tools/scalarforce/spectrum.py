"""The discrete spectrum of the waves from a bound geodesic."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .output import Complex, Output, ScalarforceError
from .radiation import Mode
from .waveforms import Indexed, Waveform

# The fewest and the most points of a period in a Fourier transform.
FEWEST_POINTS, MOST_POINTS = 256, 2**18


class Harmonics:
    """`a[l, m, n]` is the amplitude of exp(−i(mΩ_φ + nΩ_r)u) in a waveform's `w[l, m]`.

    m and n have either sign, and n may be an array. Beyond `a.resolved(l, m)` the amplitude reads
    0, which is right within the bar. On a circle only n = 0 has one.

    Attributes:
        omega_r: The radial frequency Ω_r in t, or 0 on a circle.
        omega_phi: The mean of dφ/dt.
        waveform: The waves at the samples.
    """

    def __init__(self, waveform: Waveform) -> None:
        radiation, self.waveform = waveform._radiation, waveform
        self._spectra: dict[Mode, tuple[Complex, float]] = {}
        if radiation.steady_frequency is not None:
            self.omega_r, self.omega_phi = 0.0, radiation.steady_frequency
        elif radiation.period is None:
            raise ScalarforceError("only the waves of a bound geodesic have harmonics")
        elif not radiation.covers_period:
            raise ScalarforceError(
                "harmonics need samples that cover a radial period: take samples.count"
            )
        else:
            time, angle = radiation.period
            self.omega_r, self.omega_phi = 2 * np.pi / time, angle / time

    def __getitem__(self, key: tuple[int, int, ArrayLike]) -> Any:
        mode, n = self._checked(key)
        amplitudes = self._spectrum(mode)[0]
        is_resolved = np.abs(n) <= amplitudes.size // 2
        return np.where(is_resolved, amplitudes[(n + amplitudes.size // 2) * is_resolved], 0)[()]

    @property
    def error(self) -> Indexed[Any]:
        """`a.error[l, m, n]` is the error bar, which is the same for every n."""

        def bar(key: Any) -> Any:
            mode, n = self._checked(key)
            return np.full(n.shape, self._spectrum(mode)[1])[()]

        return Indexed(bar)

    def frequency(self, m: int, n: ArrayLike) -> Any:
        """mΩ_φ + nΩ_r."""
        return np.asarray(m * self.omega_phi + np.asarray(n) * self.omega_r)[()]

    def resolved(self, l: int, m: int) -> NDArray[np.int64]:
        """The rising n whose harmonics sum to the mode, within its bar."""
        most = self._spectrum(self.waveform._checked((l, m)))[0].size // 2
        return np.arange(-most, most + 1)

    def __repr__(self) -> str:
        return f"<harmonics of Omega_r = {self.omega_r:.10g} and Omega_phi = {self.omega_phi:.10g}>"

    def _checked(self, key: Any) -> tuple[Mode, NDArray[np.int64]]:
        is_triple = isinstance(key, tuple) and len(key) == 3
        if not is_triple or hasattr(key[2], "unit") or np.asarray(key[2]).dtype.kind not in "iu":
            raise ScalarforceError(f"{key!r} is not a harmonic: give whole numbers l, m and n")
        return self.waveform._checked(key[:2]), np.asarray(key[2], np.int64)

    def _spectrum(self, mode: Mode) -> tuple[Complex, float]:
        if mode not in self._spectra:
            self._spectra[mode] = self._transform(mode)
        return self._spectra[mode]

    def _transform(self, mode: Mode) -> tuple[Complex, float]:
        """The amplitudes by rising n, centred on n = 0, and their bar."""
        if not self.omega_r:
            wave = self.waveform.at([0.0])._wave(mode)
            return wave.value, float(wave.error[0])
        points = FEWEST_POINTS
        while True:
            u = 2 * np.pi / self.omega_r * np.arange(points) / points
            wave = self.waveform.at(u)._wave(mode)
            periodic = wave.value * np.exp(1j * mode[1] * self.omega_phi * u)
            amplitudes = np.fft.fftshift(np.fft.ifft(periodic))
            # The outer half of the harmonics stands for those that are aliased.
            outer = np.abs(np.roll(amplitudes, points // 4)[: points // 2]).sum()
            floor = max(wave.error.mean(), 1e-13 * np.abs(periodic).max())
            if outer <= floor or points == MOST_POINTS:
                break
            points *= 2
        return amplitudes[1:], float(wave.error.mean() + outer)


def harmonics(result: Output | Waveform) -> Harmonics:
    """The amplitudes of the harmonics in the waves of a bound geodesic, for any field.

    >>> a = harmonics(result)
    >>> a[2, 2, 0], a.error[2, 2, 0], a.frequency(2, 0)

    The samples must cover a radial period, as those of `samples.count` do.
    """
    return Harmonics(result if isinstance(result, Waveform) else Waveform(result))
