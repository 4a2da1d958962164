"""Runs the program and an earlier one side by side, and shows how the cost grows."""

import argparse
import math
import re
import subprocess
from pathlib import Path

from bench import Run, reference, run
from quick import QUICK, cases

HARD = (
    "{p: 10, e: 0.9}",
    "{p: 7.8001, e: 0.9}",
    "{p: 100, e: 0.5}",
    "{p: 10, e: 0.99}",
    "{v_inf: 0.2, b: 21}",
    "{v_inf: 0.2, b: 100}",
    "{v_inf: 0.5, b: 6}",
)
SHARED = ("{p: 10, e: 0.9}", "{p: 7.8001, e: 0.9}", "{v_inf: 0.2, b: 21}")
MOST_TURNS = 1 if QUICK else 5
AT_PERIASTRON = "tolerance: 1e-4, samples: {chi: [-0.5, 0, 0.5]}"
GROWTH = (
    [f"orbit: {{p: 10, e: {e}}}" for e in (0, 0.3, 0.6, 0.9, 0.99, 0.999)]
    + [f"orbit: {{p: {p}, e: 0.5}}" for p in (10, 30, 100, 300, 1000)]
    + [f"orbit: {{v_inf: 0.2, b: {b}}}" for b in (21, 30, 100, 300, 1000)]
    + [f"orbit: {{p: 7.2, e: 0.5}}, samples: {{count: {n}}}" for n in (128, 1280, 12800)]
    + [f"orbit: {{p: 11, e: {e}}}, {AT_PERIASTRON}" for e in (0.9999, 1)]
    + [f"orbit: {{v_inf: 0.5, b: {b}}}" for b in (10, 100, 1000)]
    + ["orbit: {v_inf: 0.7, b: 30}"]
    + [f"orbit: {{v_inf: {v}, b: {b}}}, tolerance: 1e-4" for v, b in ((0.7, 8), (0.9, 30))]
)


def best_runs(programs: list[Path], output: Path, keys: str) -> list[Run]:
    """Each program's fastest run, since other load only ever adds time.

    The programs take turns, so that they meet the same load, five times or for 15 s.
    """
    turns: list[list[Run]] = []
    while (
        len(turns) < (1 if QUICK else 5) and sum(one.seconds for turn in turns for one in turn) < 15
    ):
        turns.append([run(program, output, f"{{{keys}}}") for program in programs])
    return [min(runs, key=lambda one: one.seconds) for runs in zip(*turns, strict=True)]


def gain_on_16_ranks(program: Path, output: Path) -> str:
    replay = subprocess.check_output([program, "plan", output, "--ranks", "16"], text=True)
    return str(re.findall(r"([\d.]+) times as fast", replay)[0])


def compare(program: Path, earlier: Path, out: Path, keys: str) -> float:
    old, new = best_runs([earlier, program], out / "release.h5", keys)
    gain = gain_on_16_ranks(program, new.output)
    bars = [f"{one.bar:.1e}" + ("" if one.met else " (missed)") for one in (old, new)]
    cells = [f"{old.seconds:.2f}", f"{new.seconds:.2f}", f"{old.seconds / new.seconds:.1f}"]
    print(f"| `{keys[:60]}` |", " | ".join([*cells, *bars, f"{new.megabytes:.0f}", gain]), "|")
    return old.seconds / new.seconds


def report_ratios(program: Path, earlier: Path, out: Path) -> None:
    print("\n| Input | Earlier, s | Now, s | Ratio | Earlier bar | Bar | MB | Gain on 16 ranks |")
    print("|---|---|---|---|---|---|---|---|")
    ratios = [compare(program, earlier, out, f"orbit: {orbit}") for orbit in cases(HARD)]
    chi = reference("scatter-0.2-21")["chi"].tolist()
    others = (
        "orbit: {p: 7.2, e: 0.5}",
        "orbit: {p: 7.2, e: 0.5}, tolerance: 1e-8",
        "orbit: {p: 7.8001, e: 0.9}, tolerance: 1e-8",
        f"orbit: {{v_inf: 0.2, b: 21}}, tolerance: 1e-8, samples: {{chi: {chi}}}",
    )
    for keys in cases(others):
        compare(program, earlier, out, keys)
    mean = math.prod(ratios) ** (1 / len(ratios))
    print(f"\nOver the first {len(ratios)} the geometric mean of the ratio is {mean:.1f}.")


def report_growth(program: Path, out: Path) -> None:
    print("\n| Input | `l_max` | CPU s | `plan` | MB |\n|---|---|---|---|---|")
    for keys in cases(GROWTH):
        [done] = best_runs([program], out / "growth.h5", keys)
        plan = subprocess.check_output([program, "plan", out / "growth.yaml"], text=True)
        planned = re.findall(r"CPU time +about ([^,\n]+)", plan)[0]
        seconds = f"{done.seconds:.2f}" + ("" if done.met else " (missed)")
        print(f"| `{keys}` | {done.l_max} | {seconds} | {planned} | {done.megabytes:.0f} |")


def report_sharing(program: Path, out: Path) -> None:
    tight = "1e-3" if QUICK else "1e-8"
    print(f"\n| Orbit, at {tight} | CPU s | Bar | MB | Gain on 16 ranks |\n|---|---|---|---|---|")
    for orbit in cases(SHARED):
        [done] = best_runs([program], out / "shared.h5", f"orbit: {orbit}, tolerance: {tight}")
        bar = f"{done.bar:.1e}" + ("" if done.met else " (missed)")
        gain = gain_on_16_ranks(program, done.output)
        print(f"| `{orbit}` | {done.seconds:.2f} | {bar} | {done.megabytes:.0f} | {gain} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True, help="the scalarforce binary")
    parser.add_argument("--earlier", type=Path, help="the binary of an earlier release")
    parser.add_argument("--out", type=Path, required=True, help="the folder for the runs")
    arguments = parser.parse_args()
    if arguments.earlier:
        report_ratios(arguments.program, arguments.earlier, arguments.out)
    else:
        report_growth(arguments.program, arguments.out)
        report_sharing(arguments.program, arguments.out)


if __name__ == "__main__":
    main()
