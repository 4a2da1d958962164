"""Runs the program beside an earlier release, from mild orbits to wide and fast ones."""

from pathlib import Path

import h5py
import numpy as np
import runs
from quick import cases
from runs import ECCENTRIC, MASS, Run, print_header, print_row, run

# The earlier release gets this many seconds.
LIMIT = 30
LOOSE = "tolerance: 1e-4"


def passage(v_inf: float, b: float) -> str:
    return f"orbit: {{v_inf: {v_inf}, b: {b}}}"


INPUTS = [
    ECCENTRIC,
    "orbit: {p: 100, e: 0.5}",
    "orbit: {p: 1000, e: 0.5}",
    "orbit: {p: 10, e: 0.999}",
    passage(0.5, 10),
    passage(0.5, 100),
    passage(0.5, 1000),
    passage(0.7, 30),
    f"{passage(0.7, 8)}, {LOOSE}",
    f"{passage(0.9, 30)}, {LOOSE}",
    f"{MASS}, {passage(0.5, 100)}",
    f"{MASS}, {passage(0.7, 10)}",
    f"{MASS}, {passage(0.9, 30)}, {LOOSE}",
]


def gap_over_bars(old: Run, new: Run) -> float:
    """The largest difference in the force, or else in the radiated energy, over its two bars."""
    with h5py.File(old.output) as a, h5py.File(new.output) as b:
        if "force" not in a:
            first, second = a["radiation"].attrs, b["radiation"].attrs
            bars = first["energy_infinity_error"] + second["energy_infinity_error"]
            return float(abs(first["energy_infinity"] - second["energy_infinity"]) / bars)
        _, in_a, in_b = np.intersect1d(a["trajectory/t"], b["trajectory/t"], return_indices=True)
        gaps = [
            np.abs(a["force"][q][:][in_a] - b["force"][q][:][in_b])
            / (a["error"][q][:][in_a] + b["error"][q][:][in_b])
            for q in runs.QUANTITIES
        ]
    return float(np.max(gaps))


def beside(earlier: Path, out: Path, keys: str, new: Run, unit: float) -> list[str]:
    try:
        old = run(earlier, out / "earlier.h5", keys, LIMIT)
    except runs.OutOfTimeError:
        return [f"over {LIMIT / unit:.0f}", ""]
    return [f"{old.seconds / unit:.1f}{old.verdict()}", f"{gap_over_bars(old, new):.2f}"]


def main() -> None:
    arguments = runs.parser_with_earlier(__doc__).parse_args()
    runs.keep_to_one_core()
    program, earlier, out = arguments.program, arguments.earlier, arguments.out
    print("\nThe unit of cost is the earlier release's time on the first input.")
    names = ("Input", "l_max", "CPU s", "Cost", "Earlier cost", "Gap over bars")
    print_header(*names, "Plan over CPU", "MB", "Gain on 16 ranks")
    for keys in cases(INPUTS):
        unit, new = runs.unit(earlier, out), run(program, out / "release.h5", keys)
        print_row(
            f"`{keys}`",
            new.l_max,
            f"{new.seconds:.2f}{new.verdict()}",
            f"{new.seconds / unit:.2f}",
            *beside(earlier, out, keys, new, unit),
            f"{new.planned_seconds() / new.seconds:.1f}",
            f"{new.megabytes:.0f}",
            new.gain_on_16_ranks(),
        )


if __name__ == "__main__":
    main()
