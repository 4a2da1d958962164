"""What a long waveform costs, on one core."""

import h5py
import numpy as np
import runs
from quick import QUICK
from runs import MASS, print_header, print_row, run

# From r = 7.45 these last about 10,000 M and 100,000 M.
EPSILONS = (0.03,) if QUICK else (1e-3, 1e-4)
KEYS = MASS + ", orbit: {p: 7.45, e: 0}, samples: {u: {step: 1}}, l_max: 8, tolerance: 1e-4"


def main() -> None:
    arguments = runs.parser_with_earlier(__doc__).parse_args()
    runs.keep_to_one_core()
    output = arguments.out / "merger.h5"
    print_header("ε", "Length in M", "CPU s", "Cost", "MB", "Widest bar over the peak")
    for epsilon in EPSILONS:
        unit = runs.unit(arguments.earlier, arguments.out)
        done = run(arguments.program, output, f"{KEYS}, epsilon: {epsilon}")
        with h5py.File(output) as file:
            waves = file["radiation/infinity"]
            length, peak = np.ptp(waves["time"][:]), max(np.abs(h).max() for h in waves["h"])
            bar = waves["h_error"][:].max() / peak
        cost = f"{done.seconds:.1f}", f"{done.seconds / unit:.0f}", f"{done.megabytes:.0f}"
        print_row(f"{epsilon:g}", f"{length:.0f}", *cost, f"{bar:.1e}")
    output.unlink()


if __name__ == "__main__":
    main()
