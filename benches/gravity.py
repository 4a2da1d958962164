"""The gravitational part of `make bench`, on one core."""

import argparse
import json
import os
import resource
import subprocess
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray
from quick import QUICK, cases

TOLERANCE, TIGHT = (1e-2, "1e-4") if QUICK else (1e-6, "1e-8")
ORBITS = cases([(7.2, 0.5), (10, 0.8)])
PASSAGES = cases([(0.5, 100, 1e-6), (0.7, 10, 1e-6), (0.9, 30, 1e-4)])
FLUXES = [
    f"{name}_flux_{end}"
    for end in ("infinity", "horizon")
    for name in ("energy", "angular_momentum")
]


def timed(program: Path, output: Path, keys: str) -> float:
    """The CPU seconds of a whole process."""
    source = output.with_suffix(".yaml")
    source.write_text(f"{{{keys}}}")
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(
        [program, "run", source, "-o", output, "--overwrite"], check=True, capture_output=True
    )
    return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)


def fluxes(output: Path, suffix: str = "") -> NDArray[np.float64]:
    with h5py.File(output) as file:
        return np.array([file["radiation"].attrs[name + suffix] for name in FLUXES])


def report_passages(program: Path, output: Path) -> None:
    print("\n| v_inf, b | Tolerance | Waves of a mass, s | Force on a mass, s | On a charge, s |")
    print("|---|---|---|---|---|")
    jobs = ("field: gravitational", "field: gravitational, observables: force", "field: scalar")
    for v, b, tolerance in PASSAGES:
        keys = f"orbit: {{v_inf: {v}, b: {b}}}, tolerance: {max(tolerance, TOLERANCE)}"
        seconds = [f"{timed(program, output, f'{job}, {keys}'):.1f}" for job in jobs]
        print(f"| {v}, {b} | {max(tolerance, TOLERANCE):.0e} |", " | ".join(seconds), "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True, help="the scalarforce binary")
    parser.add_argument("--peer", type=Path, required=True, help="a Python that has pybhpt")
    parser.add_argument("--out", type=Path, required=True, help="the folder for the runs")
    arguments = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    program, output = arguments.program, arguments.out / "gravity.h5"
    print(
        "\n| p, e | Job | `l_max` | CPU s | Over the scalar's | pybhpt's / this | Fluxes off by |"
    )
    print("|---|---|---|---|---|---|---|")
    for p, e in ORBITS:
        script = Path(__file__).with_name("peer_gravity.py")
        peer = json.loads(
            subprocess.check_output([arguments.peer, script, *map(str, (p, e, TOLERANCE))])
        )
        orbit = f"orbit: {{p: {p}, e: {e}}}"
        scalar = timed(program, output, f"{orbit}, tolerance: {TOLERANCE}")
        rows = [(f"pybhpt, {peer['modes']} modes", peer["l_max"], peer["seconds"], peer["fluxes"])]
        for job, tolerance in [("default", TOLERANCE), (f"tolerance {TIGHT}", TIGHT)]:
            keys = f"field: gravitational, {orbit}, tolerance: {tolerance}"
            seconds = timed(program, output, keys)
            with h5py.File(output) as file:
                rows.append((job, file.attrs["l_max"], seconds, fluxes(output)))
        exact, bar = fluxes(output), np.max(fluxes(output, "_error") / fluxes(output))
        for job, l_max, seconds, found in rows:
            off = (
                f"{np.abs(found / exact - 1).max():.1e}" if job != rows[-1][0] else f"bar {bar:.1e}"
            )
            ratios = f"{seconds / scalar:.1f} | {peer['seconds'] / seconds:.1f}"
            print(f"| {p}, {e} | {job} | {l_max} | {seconds:.2f} | {ratios} | {off} |", flush=True)
    report_passages(program, output)


if __name__ == "__main__":
    main()
