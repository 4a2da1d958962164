"""Runs the program as a whole process, and measures it."""

import argparse
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from quick import QUICK

ECCENTRIC, MASS = "orbit: {p: 7.2, e: 0.5}", "field: gravitational"
QUANTITIES = ("Phi", "F_t", "F_r", "F_phi")
# Several turns share this many seconds.
MOST_TURNS, PATIENCE = 1 if QUICK else 5, 5.0
SECONDS_IN = {"s": 1, "min": 60, "h": 3600}

# The kernel's count of a child's peak memory includes that of its parent. So a bare Python, which
# is smaller than any run, starts the program.
TIMER = """
import resource, subprocess, sys
subprocess.run(sys.argv[2:], check=True, capture_output=True, timeout=float(sys.argv[1]))
print(*resource.getrusage(resource.RUSAGE_CHILDREN)[:3])
"""


class OutOfTimeError(Exception):
    pass


@dataclass
class Run:
    program: Path
    output: Path
    seconds: float
    megabytes: float
    l_max: int
    met: bool

    def widest_bar(self) -> float:
        """Of the force, over its peak."""
        with h5py.File(self.output) as file:
            force, error = file["force"], file["error"]
            names = [q for q in QUANTITIES if q in force]
            return float(max(error[q][:].max() / np.abs(force[q][:]).max() for q in names))

    def verdict(self) -> str:
        return "" if self.met else " (missed)"

    def planned_seconds(self) -> float:
        plan = self._plan(self.output.with_suffix(".yaml"))
        number, unit = re.findall(r"CPU time +about ([\d.]+) (\w+)", plan)[0]
        return float(number) * SECONDS_IN[unit]

    def gain_on_16_ranks(self) -> float:
        replay = self._plan(self.output, "--ranks", "16")
        return float(re.findall(r"([\d.]+) times as fast", replay)[0])

    def _plan(self, *arguments: str | Path) -> str:
        return subprocess.check_output([self.program, "plan", *arguments], text=True)


def run(program: Path, output: Path, keys: str, limit: float = 3600) -> Run:
    """The fastest of a few turns, since other load only ever adds time."""
    source = output.with_suffix(".yaml")
    source.write_text(f"{{{keys}}}")
    command: list[str | Path] = [sys.executable, "-S", "-c", TIMER, str(limit), program]
    command += ["run", source, "-o", output]
    turns: list[float] = []
    while len(turns) < MOST_TURNS and sum(turns) < PATIENCE:
        output.unlink(missing_ok=True)
        ended = subprocess.run(command, capture_output=True, text=True, check=False)
        if "TimeoutExpired" in ended.stderr:
            raise OutOfTimeError(keys)
        if ended.returncode:
            raise SystemExit(f"the run of {source} has failed")
        user, system, kilobytes = map(float, ended.stdout.split())
        turns.append(user + system)
    with h5py.File(output) as file:
        l_max, met = int(file.attrs["l_max"]), bool(file.attrs["tolerance_met"])
    return Run(program, output, min(turns), kilobytes / 1024, l_max, met)


def unit(earlier: Path, out: Path) -> float:
    """The earlier release's time on the mild orbit. Load drifts, so each row takes its own."""
    return run(earlier, out / "earlier.h5", ECCENTRIC).seconds


def parser(description: str | None) -> argparse.ArgumentParser:
    """With the arguments of every benchmark."""
    common = argparse.ArgumentParser(description=description)
    common.add_argument("--program", type=Path, required=True, help="the scalarforce binary")
    common.add_argument("--out", type=Path, required=True, help="the folder for the runs")
    return common


def parser_with_earlier(description: str | None) -> argparse.ArgumentParser:
    both = parser(description)
    both.add_argument("--earlier", type=Path, required=True, help="an earlier release's binary")
    return both


def keep_to_one_core() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print_row(*["---"] * len(names))


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
