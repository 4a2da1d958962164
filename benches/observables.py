"""What each observable costs, on one core, over the force that it is compared with."""

import runs
from quick import QUICK, cases
from runs import ECCENTRIC, MASS, print_header, print_row, run

CLOSE, WIDE = "orbit: {v_inf: 0.2, b: 21}", "orbit: {v_inf: 0.5, b: 200}"
ORBITS = {
    "(7.2, 0.5)": ECCENTRIC,
    "(0.5, 10)": "orbit: {v_inf: 0.5, b: 10}",
    "(0.5, 1000)": "orbit: {v_inf: 0.5, b: 1000}",
    "(0.7, 30)": "orbit: {v_inf: 0.7, b: 30}",
}
# A name, its input, and the input that it is compared with.
JOBS = [
    *(
        (f"Force on a mass, {name}", f"{MASS}, observables: force, {orbit}", orbit)
        for name, orbit in ORBITS.items()
    ),
    ("Force on an electric charge, (7.2, 0.5)", f"field: electromagnetic, {ECCENTRIC}", ECCENTRIC),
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


def main() -> None:
    arguments = runs.parser(__doc__).parse_args()
    runs.keep_to_one_core()
    output = arguments.out / "observables.h5"
    print_header("Job", "CPU s", "Over the force's", "MB")
    for name, keys, base in cases(JOBS):
        done = run(arguments.program, output, keys + QUICK * ", tolerance: 0.1")
        ratio = done.seconds / run(arguments.program, output, base).seconds
        print_row(
            name, f"{done.seconds:.2f}{done.verdict()}", f"{ratio:.1f}", f"{done.megabytes:.0f}"
        )


if __name__ == "__main__":
    main()
