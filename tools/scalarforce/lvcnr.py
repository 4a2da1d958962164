"""The LVC's file for numerical waveforms, in its format 2, as LAL's `NR_hdf5` reads it.

Each mode is an amplitude and a phase, through whose knots the reader lays cubic splines. Times and
amplitudes are in units of the total mass M + μ.
"""

import io

import h5py
import numpy as np

from ._core import VERSION
from .interpolation import polynomial
from .output import Complex, Real
from .radiation import Mode, Radiation
from .units import SOLAR_MASS_SECONDS

# LAL refuses a file with a higher multipole.
L_MAX = 8
# The splines may miss a mode by this part of the peak of |h₂₂|.
ACCURACY = 1e-8
# The first knots are one in this many of the waveform's times. Intervals are then split.
STRIDE = 16
MOST_SPLITS = 24
# Off the middle, so that a whole number of cycles between two knots is seen.
SPLIT_AT = 0.47
# The frame is fixed: LAL's reference phase counts from the x axis at any reference frequency.
FRAME = {"LNhat": (0.0, 0.0, 1.0), "spin1": (0.0, 0.0, 0.0), "spin2": (0.0, 0.0, 0.0)}
X_AXIS = (1.0, 0.0, 0.0)


def image(
    radiation: Radiation, modes: list[Mode], u: Real, mass_ratio: float, description: str
) -> bytes:
    """The file of these modes with m ≥ 0, and of their opposites, over the rising times u."""
    total, leading = 1 + mass_ratio, radiation.mode(2, 2, u)
    peak = np.abs(leading.value).max()
    zero = u[np.argmax(np.abs(leading.value))]
    contents = io.BytesIO()
    with h5py.File(contents, "w") as file:

        def add(name: str, knots: Real, values: Real) -> None:
            group = file.create_group(name)
            group["X"], group["Y"], group["deg"] = (knots - zero) / total, values, 3

        for l, m in modes:
            knots, amplitude, phase = _knots(radiation, (l, m), u, ACCURACY * peak)
            for order, angle in {-m: np.pi * (l % 2) - phase, m: phase}.items():
                add(f"amp_l{l}_m{order}", knots, amplitude * mass_ratio / total)
                add(f"phase_l{l}_m{order}", knots, angle)

        times, omega = _rising_frequency(u, _frequency(leading.value, leading.rate) / 2)
        add("Omega-vs-time", times, omega * total)
        ends = np.linspace(u[0], u[-1], 4)
        for name, vector in {**FRAME, "position1": X_AXIS, "position2": (0.0, 0.0, 0.0)}.items():
            for axis, value in zip("xyz", vector, strict=True):
                add(f"{name}{axis}-vs-time", ends, np.full(ends.size, value))
        for name, vector in {**FRAME, "nhat": X_AXIS}.items():
            file.attrs.update(
                {name + axis: value for axis, value in zip("xyz", vector, strict=True)}
            )
        file.create_group("auxiliary-info")
        # Just under the table's first frequency, LAL gives the whole waveform.
        lowest = (1 - 1e-7) * omega[0] * total / (np.pi * SOLAR_MASS_SECONDS)
        file.attrs.update(
            {
                "Format": 2,
                "type": "NRinjection",
                "name": "scalarforce",
                "NR-code": f"scalarforce {VERSION}",
                "comments": f"{description}\nnhat and the positions mark the x axis, not the orbit",
                "object1": "BH",
                "object2": "BH",
                "mass1": 1 / total,
                "mass2": mass_ratio / total,
                "eta": mass_ratio / total**2,
                "Lmax": max(modes)[0],
                "Omega": omega[0] * total,
                "f_lower_at_1MSUN": lowest,
                "u_at_time_zero": zero,
            }
        )
    return contents.getvalue()


def _frequency(value: Complex, rate: Complex) -> Real:
    return np.asarray(-(rate / np.where(value == 0, 1, value)).imag)


def _rising_frequency(u: Real, omega: Real) -> tuple[Real, Real]:
    """The time at which each orbital frequency is first reached. LAL needs a rising table."""
    record = np.maximum.accumulate(np.maximum(np.abs(omega), 1e-12))
    record *= 1 + 1e-6 * (u - u[0]) / (u[-1] - u[0])
    levels = np.linspace(record[0], record[-1], 1024)
    return np.interp(levels, record, u), levels


def _knots(radiation: Radiation, mode: Mode, u: Real, accuracy: float) -> tuple[Real, Real, Real]:
    """Times, amplitudes and phases whose cubics give the mode to this accuracy."""
    # The reader's splines have no curvature at their ends, so the knots crowd there.
    graded = (u[-1] - u[0]) / max(u.size, 64) * 0.5 ** np.arange(8)
    knots = np.concatenate([u[:-1:STRIDE], u[0] + graded, u[-1] - graded, u[-1:]])
    knots = np.unique(knots)
    knots = knots[np.diff(knots, prepend=-np.inf) > graded[-1] / 4]
    knots[-1] = u[-1]
    value, rate = radiation.mode(*mode, knots)[:2]
    probed = np.arange(knots.size - 1)
    for split in range(MOST_SPLITS + 1):
        amplitude, phase = _polar(mode, knots, value, rate)
        probes = knots[probed] + SPLIT_AT * np.diff(knots)[probed]
        exact = radiation.mode(*mode, probes)
        cubic = polynomial(knots, amplitude, probes) * np.exp(1j * polynomial(knots, phase, probes))
        missed = np.abs(cubic - exact.value) > accuracy
        if not missed.any() or split == MOST_SPLITS:
            break
        places = probed[missed] + 1
        knots, value, rate = (
            np.insert(old, places, new[missed])
            for old, new in [(knots, probes), (value, exact.value), (rate, exact.rate)]
        )
        changed = (places + np.arange(places.size))[:, None] + np.arange(-2, 2)
        probed = np.unique(np.clip(changed, 0, knots.size - 2))
    return knots, amplitude, phase


def _polar(mode: Mode, knots: Real, value: Complex, rate: Complex) -> tuple[Real, Real]:
    l, m = mode
    if m == 0:
        # It is real or imaginary, so an amplitude with a sign passes smoothly through zero.
        return (value.imag if l % 2 else value.real), np.full(knots.size, np.pi / 2 * (l % 2))
    angle, frequency = np.angle(value), _frequency(value, rate)
    expected = -np.diff(knots) * (frequency[1:] + frequency[:-1]) / 2
    turns = np.round((expected - np.diff(angle)) / (2 * np.pi))
    return np.abs(value), angle + 2 * np.pi * np.concatenate([[0], np.cumsum(turns)])
