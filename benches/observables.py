"""What each observable costs, on one core, over the force that it is compared with."""

import argparse
import os
import subprocess
from pathlib import Path

import h5py
from quick import QUICK, cases

ECCENTRIC, MASS = "orbit: {p: 7.2, e: 0.5}", "field: gravitational"
CLOSE, WIDE = "orbit: {v_inf: 0.2, b: 21}", "orbit: {v_inf: 0.5, b: 200}"
# A name, its input, and the input that it is compared with.
JOBS = cases(
    [
        ("Force on a mass, (7.2, 0.5)", f"{MASS}, observables: force, {ECCENTRIC}", ECCENTRIC),
        (
            "Scalar waves at 1e-8, (7.2, 0.5)",
            f"observables: waves, {ECCENTRIC}, tolerance: 1e-8",
            f"{ECCENTRIC}, tolerance: 1e-8",
        ),
        *(
            (
                f"Deflection, {field}, {name}",
                f"field: {field}, observables: deflection, {orbit}, tolerance: {tolerance}",
                f"field: {field}, observables: force, {orbit}",
            )
            for name, orbit, tolerance in [("(0.2, 21)", CLOSE, 1e-6), ("(0.5, 200)", WIDE, 1e-4)]
            for field in ("scalar", "electromagnetic", "gravitational")
        ),
    ]
)


def measured(program: Path, output: Path, keys: str) -> tuple[float, float, bool]:
    """The CPU seconds and the megabytes of a whole process, and whether it meets its tolerance."""
    source = output.with_suffix(".yaml")
    source.write_text(f"{{{keys}}}")
    command: list[str | Path] = [
        program,
        "run",
        source,
        "-o",
        output,
        "--overwrite",
        *QUICK * ["--set=tolerance=0.1"],
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        _, status, usage = os.wait4(run.pid, 0)
    if status:
        raise SystemExit(f"the run of {keys} has failed")
    with h5py.File(output) as file:
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3, file.attrs["tolerance_met"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True, help="the scalarforce binary")
    parser.add_argument("--out", type=Path, required=True, help="the folder for the runs")
    arguments = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    output = arguments.out / "observables.h5"
    print("\n| Job | CPU s | Over the force's | MB | Tolerance |\n|---|---|---|---|---|")
    for name, keys, base in JOBS:
        seconds, memory, is_met = measured(arguments.program, output, keys)
        ratio = seconds / measured(arguments.program, output, base)[0]
        verdict = "met" if is_met else "missed"
        print(f"| {name} | {seconds:.2f} | {ratio:.1f} | {memory:.0f} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
