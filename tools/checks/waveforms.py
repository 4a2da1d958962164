"""Has PyCBC, through LAL, and sxs read the exports, and compares the harmonics with pybhpt's.

Usage: waveforms.py FOLDER. `make validate-waveforms` installs those packages into a scratch
environment and runs this there. With QUICK=1 it needs none: it sums the LVC's file itself.
"""

import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

import scalarforce
from scalarforce import Waveform
from scalarforce.interpolation import polynomial
from scalarforce.output import Complex, Real
from scalarforce.units import MEGAPARSEC_SECONDS, SOLAR_MASS_SECONDS
from scalarforce.waves import spin_harmonics

QUICK = os.environ.get("QUICK") == "1"
# The keys of each run, and the times to export. None stands for the samples.
CASES: dict[str, tuple[dict[str, Any], Real | None]] = {
    "eccentric": ({"orbit": {"p": 7.2, "e": 0.5}}, np.arange(-100.0, 1200)),
    "circular": ({"orbit": {"p": 10, "e": 0}}, np.arange(0.0, 1000, 5)),
    "plunge": ({"orbit": {"v_inf": 0.1, "b": 30}}, None),
}
INCLINATION, AZIMUTH = 1.1, 0.7
# In solar masses and megaparsecs.
SOURCE = {"hole_mass": 1000.0, "particle_mass": 1.0, "distance": 100.0}
MASS_RATIO = SOURCE["particle_mass"] / SOURCE["hole_mass"]
# The most by which a reader's strain may differ from ours, relative to the peak.
ALLOWED = 1e-6

# A reader gives u/M, and h₊ − i h× in units of μ/distance.
Reader = Callable[[Waveform, Path], tuple[Real, Complex]]


def by_pycbc(waves: Waveform, path: Path) -> tuple[Real, Complex]:
    from pycbc.waveform import get_td_waveform

    with h5py.File(path) as file:
        lowest, zero = file.attrs["f_lower_at_1MSUN"], file.attrs["u_at_time_zero"]
    hole, particle = SOURCE["hole_mass"], SOURCE["particle_mass"]
    plus, cross = get_td_waveform(
        approximant="NR_hdf5",
        numrel_data=str(path),
        mass1=hole,
        mass2=particle,
        distance=SOURCE["distance"],
        inclination=INCLINATION,
        coa_phase=np.pi / 2 - AZIMUTH,
        f_lower=lowest / (hole + particle),
        delta_t=1 / 512,
    )
    seconds = float(plus.start_time) + plus.delta_t * np.arange(len(plus))
    # LAL rounds the start to a nanosecond, which may put it before the first sample.
    u = np.maximum(zero + seconds / (hole * SOLAR_MASS_SECONDS), waves.u.min())
    unit = particle * SOLAR_MASS_SECONDS / (SOURCE["distance"] * MEGAPARSEC_SECONDS)
    return u, (plus.numpy() - 1j * cross.numpy()) / unit


def by_sxs(waves: Waveform, path: Path) -> tuple[Real, Complex]:
    h = waves.to_sxs().evaluate(INCLINATION, AZIMUTH)
    return h.t, h.ndarray.ravel()


def by_cubics(waves: Waveform, path: Path) -> tuple[Real, Complex]:
    with h5py.File(path) as file:
        x = np.linspace(file["amp_l2_m2/X"][0], file["amp_l2_m2/X"][-1], 500)
        h = np.zeros(x.size, complex)
        for l, m in waves:
            size, phase = (
                polynomial(file[f"{name}_l{l}_m{m}/X"][()], file[f"{name}_l{l}_m{m}/Y"][()], x)
                for name in ("amp", "phase")
            )
            h += size * np.exp(1j * phase) * spin_harmonics(l, INCLINATION, AZIMUTH)[l + m]
        u = file.attrs["u_at_time_zero"] + x / file.attrs["mass1"]
        return u, h / file.attrs["mass2"]


def exports(folder: Path) -> Iterator[tuple[str, float, float]]:
    readers: dict[str, Reader] = {"cubics": by_cubics}
    if not QUICK:
        readers = {"PyCBC": by_pycbc, "sxs": by_sxs}
    for case, (keys, times) in CASES.items():
        tolerance = 0.1 if QUICK else 1e-4
        result = scalarforce.compute(field="gravitational", tolerance=tolerance, **keys)
        waves, path = scalarforce.waveform(result, times), folder / f"{case}.h5"
        waves.save_lvcnr(path, MASS_RATIO)
        for name, read in readers.items():
            l_max = waves.l_max if name == "sxs" else min(waves.l_max, 8)
            u, theirs = read(waves, path)
            ours = scalarforce.strain(waves, INCLINATION, AZIMUTH, u=u, l_max=l_max).h
            miss = np.abs(theirs - ours).max() / np.abs(ours).max()
            covered = np.ptp(u) / np.ptp(waves.u)
            what = f"{case}, l_max = {l_max}: strain by {name}, over its peak"
            yield what, miss if covered > 0.99 else np.inf, ALLOWED


def amplitudes() -> Iterator[tuple[str, float, float]]:
    from pybhpt.geo import KerrGeodesic
    from pybhpt.teuk import TeukolskyMode

    orbit = KerrGeodesic(0.0, 7.2, 0.5, 1.0, nsamples=1024)
    result = scalarforce.compute(field="gravitational", orbit={"p": 7.2, "e": 0.5}, tolerance=1e-8)
    ours, misses, bars = scalarforce.harmonics(result), [], []
    for l, m in [(2, 2), (2, -2), (2, 1), (2, 0), (3, 3), (3, 2), (3, -1), (4, 4), (5, 2)]:
        for n in (n * (-1 if m < 0 else 1) for n in range(-4, 17) if n or m):
            mode = TeukolskyMode(-2, l, m, 0, n, orbit)
            mode.solve(orbit)
            # ψ₄ is half the second derivative of h, with a sign that is a convention. The tests fix
            # the sign of our h by the quadrupole formula.
            theirs = 2 * mode.amplitude("Up") / mode.frequency**2
            misses.append(abs(ours[l, m, n] - theirs))
            bars.append(ours.error[l, m, n])
    what = f"{len(misses)} harmonics of (7.2, 0.5) against pybhpt's"
    yield f"{what}, over the amplitude (2, 2, 0)", max(misses) / abs(ours[2, 2, 0]), ALLOWED
    yield f"{what}, over their bars", np.max(np.divide(misses, bars)), 1


def main() -> None:
    failed = False
    for checks in [exports(Path(sys.argv[1])), *([] if QUICK else [amplitudes()])]:
        for what, miss, allowed in checks:
            print(f"{what}: {miss:.1e} {'<' if miss < allowed else 'is NOT under'} {allowed:g}")
            failed |= not miss < allowed
    sys.exit(failed)


if __name__ == "__main__":
    main()
