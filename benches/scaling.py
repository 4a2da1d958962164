#!/usr/bin/env python3
"""Times a job on one rank and on several, beside what `scalarforce plan` replays."""

import argparse
import math
import subprocess
import tempfile
import time
from pathlib import Path

BUILT_PROGRAM = Path(__file__).resolve().parent.parent / "target/release/scalarforce"
TURNS = 3


def measure(program: Path, job: Path, overrides: list[str], ranks: int) -> None:
    """Takes the best of a few turns, since other load only ever adds time."""
    best = {ranks: math.inf, 1: math.inf}
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "out.h5"
        for count in [*best] * TURNS:
            output.unlink(missing_ok=True)
            command = ["mpirun", "-n", str(count), str(program), "run", str(job)]
            command += ["-o", str(output), *(f"--set={one}" for one in overrides)]
            start = time.perf_counter()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            best[count] = min(best[count], time.perf_counter() - start)
        print(f"one rank: {best[1]:.1f} s; {ranks} ranks: {best[ranks]:.1f} s")
        print(f"speed-up: {best[1] / best[ranks]:.2f}", flush=True)
        subprocess.run([str(program), "plan", str(output)], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", type=Path, metavar="INPUT.yaml")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--program", type=Path, default=BUILT_PROGRAM)
    arguments = parser.parse_args()
    measure(arguments.program, arguments.job, arguments.set, arguments.ranks)


if __name__ == "__main__":
    main()
