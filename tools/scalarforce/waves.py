"""The gravitational strain seen from a direction. docs/gravitational.md has the conventions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import units
from .output import Complex, Output, Real, ScalarforceError
from .spectrum import Harmonics
from .units import MEGAPARSEC_SECONDS, SOLAR_MASS_SECONDS
from .waveforms import Waveform


class Strain(NamedTuple):
    """h = h₊ − i h× at each retarded time, and a bound on its error at any of them."""

    time: Real
    h: Complex
    error: float

    @property
    def plus(self) -> Real:
        """h₊."""
        return self.h.real

    @property
    def cross(self) -> Real:
        """h×."""
        return -self.h.imag


def strain(
    output: Output | Waveform | Harmonics,
    inclination: float = 0.0,
    azimuth: float = 0.0,
    *,
    u: ArrayLike | None = None,
    l_max: int | None = None,
    hole_mass: float | None = None,
    particle_mass: float | None = None,
    distance: float | None = None,
) -> Strain:
    """The sum of h_ℓm ₋₂Y_ℓm over the modes of a gravitational output, with m of both signs.

    Without masses, the time is in units of M and h in units of μ/distance. With them, the time is
    in seconds and h is the strain itself. For a cosmological source give the redshifted masses and
    the luminosity distance. Each number may be an astropy quantity instead; the results are plain.

    Args:
        output: A run for a mass, its `waveform`, or its `harmonics`.
        inclination: The observer's angle θ from the orbit's angular momentum, in radians.
        azimuth: The observer's φ. The particle is at φ = 0 at t = 0.
        u: Retarded times in units of M, as for `waveform`. By default, those of `output`.
        l_max: Ends the sum before the run's own `l_max`. The rest then counts as error.
        hole_mass: M, in solar masses.
        particle_mass: μ, in solar masses.
        distance: In megaparsecs.
    """
    if isinstance(output, Output):
        output.require_waves()
    inclination, azimuth = direction(inclination, azimuth)
    if not np.isfinite([inclination, azimuth]).all():
        raise ScalarforceError(f"the direction ({inclination}, {azimuth}) is not finite")
    time_unit, strain_unit = _units(hole_mass, particle_mass, distance)
    if isinstance(output, Output):
        output = Waveform(output)
    waves = output.waveform if isinstance(output, Harmonics) else output
    waves = waves if u is None else waves.at(u)
    waves._require_strain()
    highest = np.inf if l_max is None else units.number(l_max, "l_max", units.PLAIN)
    degrees = {l for l, _ in waves if l <= waves.l_max}
    weights = {l: spin_harmonics(l, inclination, azimuth) for l in degrees}
    h: Complex = np.zeros(waves.u.shape, complex)
    bars = np.zeros(waves.u.shape)
    for (l, m), wave in waves._waves(waves.l_max):
        weight = weights[l][l + m]
        bars += np.abs(weight) * wave.error
        if l <= highest:
            h += weight * wave.value
        else:
            bars += np.abs(weight * wave.value)
    # By the addition theorem, no direction sees more of a multipole than √((2ℓ+1)/4π) of its norm.
    left_out = waves.left_out * np.sqrt((2 * waves.l_max + 3) / (4 * np.pi))
    error = np.nanmax(bars, initial=0) + left_out
    return Strain(time_unit * waves.u, h * np.complex128(strain_unit), float(strain_unit * error))


def direction(inclination: float, azimuth: float) -> tuple[float, float]:
    """The two angles in radians."""
    return (
        units.number(inclination, "inclination", units.ANGLE),
        units.number(azimuth, "azimuth", units.ANGLE),
    )


def spin_harmonics(l: int, inclination: float, azimuth: float) -> Complex:
    """₋₂Y_ℓm for m from −ℓ to ℓ: √((2ℓ+1)/4π) ⟨m| exp(−iθ J_y) |2⟩ exp(imφ)."""
    inclination, azimuth = direction(inclination, azimuth)
    m = np.arange(-l, l + 1)
    raising = np.diag(np.sqrt((l - m[:-1]) * (l + m[:-1] + 1.0)), -1)
    # The eigenvalues of J_y are the m, in this order. The sum is stable at any ℓ.
    _, vectors = np.linalg.eigh((raising - raising.T) / 2j)
    rotated = (vectors * np.exp(-1j * inclination * m)) @ vectors[l + 2].conj()
    return np.asarray(np.sqrt((2 * l + 1) / (4 * np.pi)) * rotated.real * np.exp(1j * m * azimuth))


def _units(
    hole: float | None, particle: float | None, distance: float | None
) -> tuple[float, float]:
    if hole is None and particle is None and distance is None:
        return 1.0, 1.0
    if hole is None or particle is None or distance is None:
        raise ScalarforceError("give all of hole_mass, particle_mass and distance, or none")
    hole = units.number(hole, "hole_mass", units.MASS)
    particle = units.number(particle, "particle_mass", units.MASS)
    distance = units.number(distance, "distance", units.DISTANCE)
    if not (0 < particle < hole < np.inf and 0 < distance < np.inf):
        raise ScalarforceError(
            f"hole_mass = {hole}, particle_mass = {particle} and distance = {distance} must be "
            "positive, and the particle must be the lighter mass"
        )
    return hole * SOLAR_MASS_SECONDS, particle * SOLAR_MASS_SECONDS / (
        distance * MEGAPARSEC_SECONDS
    )
