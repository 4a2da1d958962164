"""The fluxes of a mass beside pybhpt's, on one core."""

import json
import subprocess
from pathlib import Path

import h5py
import numpy as np
import runs
from numpy.typing import NDArray
from quick import QUICK, cases
from runs import MASS, print_header, print_row, run

TOLERANCE, TIGHT = (1e-2, "1e-4") if QUICK else (1e-6, "1e-8")
ORBITS = cases([(7.2, 0.5), (10, 0.8)])
FLUXES = [
    f"{name}_flux_{end}"
    for end in ("infinity", "horizon")
    for name in ("energy", "angular_momentum")
]


def fluxes(output: Path, suffix: str = "") -> NDArray[np.float64]:
    with h5py.File(output) as file:
        return np.array([file["radiation"].attrs[name + suffix] for name in FLUXES])


def main() -> None:
    parser = runs.parser(__doc__)
    parser.add_argument("--peer", type=Path, required=True, help="a Python that has pybhpt")
    arguments = parser.parse_args()
    runs.keep_to_one_core()
    program, output = arguments.program, arguments.out / "gravity.h5"
    print_header("p, e", "Job", "l_max", "CPU s", "pybhpt's / this", "Fluxes off by")
    for p, e in ORBITS:
        script = Path(__file__).with_name("peer_gravity.py")
        peer = json.loads(
            subprocess.check_output([arguments.peer, script, *map(str, (p, e, TOLERANCE))])
        )
        rows = [(f"pybhpt, {peer['modes']} modes", peer["l_max"], peer["seconds"], peer["fluxes"])]
        for job, tolerance in [("default", TOLERANCE), (f"tolerance {TIGHT}", TIGHT)]:
            keys = f"{MASS}, orbit: {{p: {p}, e: {e}}}, tolerance: {tolerance}"
            done = run(program, output, keys)
            rows.append((job, done.l_max, done.seconds, fluxes(output)))
        exact, bar = fluxes(output), np.max(fluxes(output, "_error") / fluxes(output))
        for job, l_max, seconds, found in rows:
            off = (
                f"{np.abs(found / exact - 1).max():.1e}" if job != rows[-1][0] else f"bar {bar:.1e}"
            )
            gain = f"{peer['seconds'] / seconds:.1f}"
            print_row(f"{p}, {e}", job, l_max, f"{seconds:.2f}", gain, off)


if __name__ == "__main__":
    main()
