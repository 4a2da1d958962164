"""Prints the manual's figures that no test or other benchmark makes, topic by topic.

Usage: claims.py [characteristic] [inspiral] [orbits] [python] [self-consistent]
With QUICK=1 the figures are not the manual's.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import scalarforce
from quick import QUICK, cases
from scalarforce import Result, compute_inspiral
from scalarforce.geodesic import Darwin
from scalarforce.interpolation import polynomial
from scalarforce.output import QUANTITIES, Real

ROOT = Path(__file__).resolve().parents[1]
REFERENCE, PROGRAM = ROOT / "tests/reference", ROOT / "target/release/scalarforce"
T = TypeVar("T")


def compute(**keys: Any) -> Result:
    return scalarforce.compute(**coarse(keys))


def coarse(keys: dict[str, Any]) -> dict[str, Any]:
    """The keys of a job as they are, or those of its quick form."""
    if not QUICK:
        return keys
    # The paper's scheme is not refined to a tolerance.
    return keys | ({"l_max": 5} if "solver" in keys else {"tolerance": 1e-2, "l_max": 8})


def timed(function: Callable[..., T], **keys: Any) -> tuple[T, float]:
    start = time.process_time()
    return function(**keys), time.process_time() - start


def widest_bar(result: Result, name: str) -> float:
    return float(result.error[name].max() / np.abs(result.force[name]).max())


def characteristic() -> None:
    for name, orbit, along in cases(
        [
            ("bound-7.2-0.5", {"p": 7.2, "e": 0.5}, "chi"),
            ("bound-7.8001-0.9", {"p": 7.8001, "e": 0.9}, "chi"),
            ("scatter-0.2-21", {"v_inf": 0.2, "b": 21}, "chi"),
            ("plunge-0.5-6", {"v_inf": 0.5, "b": 6}, "r"),
        ]
    ):
        table = np.genfromtxt(REFERENCE / f"{name}.csv", delimiter=",", names=True)
        solver, samples = {"method": "characteristic"}, {along: table[along]}
        result, seconds = timed(compute, orbit=orbit, samples=samples, solver=solver, threads=1)
        misses = (np.abs(result.force[q] - table[q]) / np.abs(table[q]).max() for q in QUANTITIES)
        bar = max(widest_bar(result, q) for q in QUANTITIES)
        print(f"{name}: error {np.max(list(misses)):.1e}, widest bar {bar:.1e}, {seconds:.0f} s")


def inspiral() -> None:
    orbit = {"p": 12, "e": 0.5}
    for epsilon in cases([1e-2, 1e-3]):
        full, rest = (
            compute_inspiral(orbit=orbit, epsilon=epsilon, force=force)
            for force in ("full", "dissipative")
        )
        ahead = scalarforce.dephasing(full, rest)
        turn = (np.interp(ahead.t, rest.t, rest.chi) // (2 * np.pi)).astype(int)
        means = (np.bincount(turn, ahead.phi) / np.bincount(turn))[:-1]
        print(
            f"epsilon = {epsilon}: phi is ahead by up to {means.max():.2f} rad in an orbit's mean"
        )
    mean = compute_inspiral(orbit=orbit, epsilon=1e-2, force="adiabatic")
    print(f"the least mean e is {mean.e.min():.3f}, at p = {mean.p[mean.e.argmin()]:.2f}")
    track, seconds = timed(compute_inspiral, orbit=orbit, epsilon=1e-2 if QUICK else 2.4e-4)
    print(f"{track.phi[-1] / (2 * np.pi):.0f} orbits take {seconds:.1f} s")
    for p in cases([6.16, 6.06, 6.02, 6.005]):
        print(f"-648 times the bracket at p = {p}: {-648 * frequency_bracket(p):.4f}")


def frequency_bracket(r: float, e: float = 1e-3) -> float:
    """The change of the squared radial frequency, as docs/validation.md gives it."""
    chi = np.pi * np.array([0, 1, 0.5, -0.5])
    result = compute(orbit={"p": r, "e": e}, samples={"chi": chi}, tolerance=1e-8)
    (radial, azimuthal), orbit = acceleration(result, result.force), result.trajectory
    raised = (1 - 2 / orbit.r) * radial
    a_0, a_1 = raised[:2].mean(), (raised[1] - raised[0]) / (orbit.r[1] - orbit.r[0])
    b = (azimuthal[2] - azimuthal[3]) / (2 * orbit.dr_dtau[2])
    turning = 2 * orbit.angular_momentum * (r - 3) * b / r**4
    return float(a_0 * (12 - 3 * r) / (r * (r - 3)) - turning - a_1)


def acceleration(result: Result, force: Any) -> tuple[Real, Real]:
    """a_r and a_φ, from a_α = F_α + u_α u^β F_β."""
    orbit = result.trajectory
    f, momentum = 1 - 2 / orbit.r, orbit.angular_momentum
    along = orbit.energy / f * force.F_t + orbit.dr_dtau * force.F_r
    along += momentum / orbit.r**2 * force.F_phi
    return force.F_r + orbit.dr_dtau / f * along, force.F_phi + momentum * along


def orbits() -> None:
    fast = {"v_inf": 0.416597790451, "b": 10.4014650983}
    for orbit, tolerance in cases([({"v_inf": 0.2, "b": 21}, 1e-5), (fast, 1e-4)]):
        result = compute(orbit=orbit, tolerance=tolerance)
        for part in ("conservative", "dissipative"):
            value, bar = (result.scattering[f"deflection_{part}{end}"] for end in ("", "_error"))
            cut = deflection_within(result, part, 50)
            print(f"{orbit}, {part}: {value:.6f} +- {bar:.1e}; cut at r = 50, {cut:.4f}")
    for b in cases([150, 300]):
        weak = compute(orbit={"v_inf": 0.5, "b": b}, tolerance=1e-3).scattering
        print(
            f"b = {b}: {weak.deflection_conservative / (-np.pi / 4 / b**2):.3f} of the leading term"
        )
    for energy, momentum, r0 in cases([(0.95, 3, 8), (0.9, 1, 8)]):
        orbit = {"energy": energy, "angular_momentum": momentum, "r0": r0}
        result = compute(orbit=orbit, l_max=30, tolerance=1e-5)
        print(f"{orbit}, bars:", *(f"{q} {widest_bar(result, q):.0e}" for q in QUANTITIES))


def deflection_within(result: Result, part: str, radius: float) -> float:
    """The integral of docs/deflection.md, over the stretch of the orbit inside this radius."""
    orbit, darwin = result.trajectory, Darwin(result.trajectory)
    energy, momentum = orbit.energy, orbit.angular_momentum
    # From the end of the orbit backwards, in even steps of φ, by the leapfrog method.
    last, first = darwin.phi(np.array([darwin.end - 1e-6, -darwin.end + 1e-6]))
    phi, step = np.linspace(last, first, 20_000, retstep=True)
    chi = darwin.chi_at_azimuth(phi)
    r, y = darwin.r(chi), np.zeros(phi.size)
    y[1] = -step
    for n in range(1, phi.size - 1):
        y[n + 1] = 2 * y[n] - y[n - 1] - step**2 * (1 - 6 / r[n]) * y[n]
    integral = -step * (np.cumsum(y) - y / 2)
    a_r, a_phi, dr_dtau = (
        polynomial(orbit.chi, values, chi)
        for values in (*acceleration(result, result.force[part]), orbit.dr_dtau)
    )
    rate = -y * (1 - 2 / r) * a_r + (y * dr_dtau / momentum - 2 * integral / momentum**2) * a_phi
    return float(-step * (rate * r**2 / momentum)[r < radius].sum() / np.sqrt(energy**2 - 1))


def python() -> None:
    def command_seconds(keys: dict[str, Any]) -> float:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        with tempfile.TemporaryDirectory() as folder:
            line = [str(PROGRAM), "run", "-", "-o", f"{folder}/out.h5"]
            subprocess.run(line, input=json.dumps(keys), text=True, capture_output=True, check=True)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    for tolerance in cases([1e-6, 1e-8]):
        keys = coarse({"orbit": {"p": 7.2, "e": 0.5}, "tolerance": tolerance})
        pairs = [(timed(compute, **keys, threads=1)[1], command_seconds(keys)) for _ in range(3)]
        own, command = np.min(pairs, axis=0)
        print(f"{tolerance}: compute {own:.2f} s of CPU, the command {command:.2f} s")
    # The clock means something only if two cores are free.
    elapsed = []
    for threads in (1, 2):
        start = time.perf_counter()
        compute(orbit={"p": 7.8001, "e": 0.9}, threads=threads)
        elapsed.append(time.perf_counter() - start)
    print(f"zoom-whirl: two threads are {elapsed[0] / elapsed[1]:.2f} times as fast as one")


def self_consistent() -> None:
    for orbit, epsilon, end, step, tolerance in cases(
        [
            ({"p": 10, "e": 0.3}, 0.05, 1000, 2, 1e-6),
            ({"p": 10, "e": 0.9, "chi0": np.pi}, 0.02, 7500, 10, 1e-4),
            ({"p": 9, "e": 0.2}, 0.05, 2600, 10, 1e-4),
            ({"v_inf": 0.2, "b": 25, "r0": 1000}, 0.05, 9000, 10, 1e-5),
            ({"v_inf": 0.2, "b": 20.4, "r0": 100}, 0.1, 600, 2, 1e-3),
        ]
    ):
        samples = {"t": range(0, end + 1, step)}
        keys: dict[str, Any] = {"orbit": orbit, "epsilon": epsilon, "samples": samples}
        fine, seconds = timed(compute, **keys, tolerance=tolerance, threads=1)
        loose = compute(**keys, tolerance=10 * tolerance)
        share = max(
            np.nanmax(np.abs(loose.trajectory[x] - fine.trajectory[x])[1:] / loose.error[x][1:])
            for x in ("r", "phi")
        )
        reached = np.isfinite(fine.trajectory.phi)
        stop = fine.trajectory.capture_time if fine.stop_reason == "captured" else end
        print(
            f"{orbit}: {fine.stop_reason} at t = {stop:.1f}, {fine.relaxation.passes:.0f} passes, "
            f"{seconds:.1f} s, last bar of phi {fine.error.phi[reached][-1]:.1e}; "
            f"a run ten times looser is off by {share:.2f} of its bars"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", scalarforce.ToleranceWarning)
    makers = (characteristic, inspiral, orbits, python, self_consistent)
    pages = {page.__name__.replace("_", "-"): page for page in makers}
    for name in sys.argv[1:] or pages:
        print(f"== {name}")
        pages[name]()
