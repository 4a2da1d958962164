"""Holds self-consistent motion to its limits as ε → 0, and draws the figure of its page.

Usage: motion.py PROGRAM FOLDER. Finished runs in the folder are used again.
With QUICK=1 it takes only the two least ε, and a looser tolerance.
"""

import json
import os
import subprocess
import sys
from math import erfc
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import scalarforce
from scalarforce import Inspiral, Output, style
from scalarforce.interpolation import polynomial
from scalarforce.output import Real

BOUND = {"p": 10, "e": 0.3}
SCATTERING = {"v_inf": 0.3, "b": 20, "r0": 60}
QUICK = os.environ.get("QUICK") == "1"
EPSILONS = [0.025, 0.0125] if QUICK else [0.1, 0.05, 0.025, 0.0125]
TOLERANCE = 1e-4 if QUICK else 1e-5
SWITCH_ON = 100


def made(command: str, name: str, **keys: Any) -> Path:
    program, folder = sys.argv[1:]
    path = Path(folder) / f"{name}.h5"
    call = [program, command, "-", "-o", str(path)]
    subprocess.run(call, input=json.dumps(keys), text=True, check=True, stdout=subprocess.DEVNULL)
    return path


def run(name: str, orbit: object, epsilon: float, end: float, tolerance: float) -> Output:
    samples = {"t": {"from": 0, "to": end, "step": 2}}
    keys = {"orbit": orbit, "epsilon": epsilon, "samples": samples, "tolerance": tolerance}
    return scalarforce.load(made("run", f"{name}-{epsilon}", **keys))


def osculating(epsilon: float) -> Inspiral:
    keys = {"orbit": BOUND, "epsilon": epsilon, "switch_on": SWITCH_ON, "samples": {"step": 2}}
    return scalarforce.load_inspiral(made("inspiral", f"osculating-{epsilon}", t_max=1000, **keys))


def imbalance(output: Output) -> list[float]:
    """What μE and μL lose between the next two periastra, over what is radiated, less one."""
    orbit = output.trajectory
    t, speed = orbit.t, orbit.dr_dtau
    turns = np.flatnonzero((speed[:-1] < 0) & (speed[1:] >= 0) & (t[1:] > SWITCH_ON))[:2]
    ends = np.concatenate(
        [polynomial(speed[i - 1 : i + 3], t[i - 1 : i + 3], np.zeros(1)) for i in turns]
    )
    fine = np.linspace(ends[0], ends[1], 20001)
    ratios = []
    for name in ("energy", "angular_momentum"):
        radiated = 0.0
        for waves in (output.radiation.infinity, output.radiation.horizon):
            time, flux = (polynomial(t, x, fine) for x in (waves.time, waves[f"{name}_flux"]))
            radiated += np.sum(0.5 * (flux[1:] + flux[:-1]) * np.diff(time))
        before, after = polynomial(t, orbit.mu * orbit[name], ends)
        ratios.append((before - after) / (output.epsilon * radiated) - 1)
    return ratios


def first_order_change_of_phi(geodesic: Output) -> float:
    """dφ/dε at the last sample, under the geodesic's own force: a complex step through RK4."""
    orbit, epsilon = geodesic.trajectory, 1e-20j
    times = np.linspace(0, orbit.t[-1], 8 * (orbit.t.size - 1) + 1)
    force = scalarforce.interpolate(geodesic, t=times)

    def rate(i: int, state: NDArray[np.complex128]) -> NDArray[np.complex128]:
        r, speed, l, _ = state
        f = 1 - 2 / r
        energy = np.sqrt(speed**2 + f * (1 + l**2 / r**2))
        along = energy / f * force.F_t[i] + speed * force.F_r[i] + l / r**2 * force.F_phi[i]
        strength = epsilon * 0.5 * erfc(5 - 10 * times[i] / SWITCH_ON)
        push = l**2 * (r - 3) / r**4 - 1 / r**2 + strength * (f * force.F_r[i] + speed * along)
        rates = [speed, push, strength * (force.F_phi[i] + l * along), l / r**2]
        return np.asarray(np.array(rates) * f / energy)

    state, h = np.array([orbit.r[0], orbit.dr_dtau[0], orbit.angular_momentum, 0j]), times[2]
    for i in range(0, times.size - 1, 2):
        k1 = rate(i, state)
        k2 = rate(i + 1, state + 0.5 * h * k1)
        k3 = rate(i + 1, state + 0.5 * h * k2)
        state = state + h / 6 * (k1 + 2 * k2 + 2 * k3 + rate(i + 2, state + h * k3))
    return float(state[3].imag / epsilon.imag)


def orders(name: str, values: list[float]) -> Real:
    """Prints values at halving ε, and gives the power of ε with which each step falls."""
    powers = np.log2(np.divide(values[:-1], values[1:]))
    print(f"{name}: {' '.join(f'{x:.4e}' for x in values)}; powers of ε: {powers.round(3)}")
    return np.asarray(powers)


@style.styled
def draw(runs: list[Output], tracks: list[Inspiral]) -> Figure:
    figure, (radius, ahead, scaling) = style.panels(1, 3, (9.6, 3.3), sharex=False)
    radius.plot(runs[0].trajectory.t, runs[0].trajectory.r, label="self-consistent")
    radius.plot(tracks[0].t, tracks[0].r, label="osculating", **style.line(1))
    radius.set(xlabel=style.LABELS["t"], ylabel=style.LABELS["r"], ylim=(6, None))
    radius.set_title(rf"$\epsilon = {EPSILONS[0]}$", loc="right")
    radius.legend(loc="lower center", ncols=2, columnspacing=1, fontsize=9)
    gaps = [scalarforce.dephasing(*pair) for pair in zip(runs, tracks, strict=True)]
    for index, (epsilon, gap) in enumerate(zip(EPSILONS, gaps, strict=True)):
        ahead.plot(
            gap.t, gap.phi / epsilon**2, label=rf"$\epsilon = {epsilon}$", **style.line(index)
        )
    ahead.set(xlabel=style.LABELS["t"], ylabel=r"$\Delta\phi/\epsilon^2$")
    ahead.legend()
    last = np.abs([gap.phi[-1] for gap in gaps])
    scaling.loglog(EPSILONS, last, "o", label=r"$|\Delta\phi|$")
    square = last[-1] * (np.array(EPSILONS) / EPSILONS[-1]) ** 2
    scaling.loglog(EPSILONS, square, ":", color=style.GREY, label=r"$\propto\epsilon^2$")
    scaling.loglog(EPSILONS, [one.error.phi[-1] for one in runs], "v", label=r"error bar of $\phi$")
    scaling.set_xticks(EPSILONS, [f"{epsilon:g}" for epsilon in EPSILONS])
    scaling.set_xticks([], minor=True)
    scaling.set(xlabel=r"$\epsilon$", ylabel=r"rad, at $t = 1000\,M$")
    scaling.set_ylim(bottom=5e-9)
    scaling.legend(loc="lower right", fontsize=9)
    figure.suptitle(
        r"From $p = 10$, $e = 0.3$: self-consistent motion less the osculating inspiral"
    )
    return figure


def main() -> None:
    Path(sys.argv[2]).mkdir(parents=True, exist_ok=True)
    runs = [run("bound", BOUND, epsilon, 1000, TOLERANCE) for epsilon in EPSILONS]
    tracks = [osculating(epsilon) for epsilon in EPSILONS]
    style.save(draw(runs, tracks), Path(sys.argv[2]) / "self-consistent.png")
    gaps = [one.trajectory.phi[-1] - track.phi[-1] for one, track in zip(runs, tracks, strict=True)]
    found = [(2, orders("φ less the osculating one at t = 1000", gaps))]
    for name, values in zip(("μE", "μL"), zip(*map(imbalance, runs), strict=True), strict=True):
        found.append((1, orders(f"relative imbalance of {name}", list(values))))

    geodesic, *forced = (run("scattering", SCATTERING, x, 400, 1e-3) for x in [0, *EPSILONS[:3]])
    expected = first_order_change_of_phi(geodesic)
    print(f"scattering: dφ/dε = {expected:.6f} from the geodesic's force")
    changes = [(one.trajectory.phi - geodesic.trajectory.phi)[-1] / one.epsilon for one in forced]
    found.append((1, orders("Δφ/ε over that, less one", [x / expected - 1 for x in changes])))
    if not all(abs(powers[-1] - wanted) < 0.15 for wanted, powers in found):
        sys.exit("a difference does not fall with the power of ε that it should")


if __name__ == "__main__":
    main()
