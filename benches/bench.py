"""The kernels, and the scalar force against time and beside pybhpt, on one core."""

import csv
import subprocess
from pathlib import Path

import h5py
import numpy as np
import runs
from matplotlib.figure import Figure
from quick import cases
from runs import QUANTITIES, print_header, print_row, run
from scalarforce import style

ROOT = Path(__file__).resolve().parent.parent
TOLERANCES = cases([1e-4, 1e-6, 1e-8])
EVERY_TOLERANCE = cases([1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8], 2)
# The input of each orbit, and the table of tests/reference/ that it is compared with.
ORBITS = {
    "circular": ("{p: 6, e: 0}", None),
    "eccentric": ("{p: 7.2, e: 0.5}", "bound-7.2-0.5"),
    "zoom-whirl": ("{p: 7.8001, e: 0.9}", "bound-7.8001-0.9"),
    "scattering": ("{v_inf: 0.2, b: 21}", "scatter-0.2-21"),
}
# The frequency domain at r = 6; see tests/reference/README.md.
CIRCULAR = {"Phi": -5.454828051361e-3, "F_t": 3.609072546357e-4, "F_r": 1.677283402331e-4}


def reference(table: str) -> dict[str, np.ndarray]:
    columns = np.genfromtxt(ROOT / f"tests/reference/{table}.csv", delimiter=",", names=True)
    return {name: columns[name] for name in columns.dtype.names or ()}


def true_error(output: Path, table: str | None) -> float:
    """The largest difference from the reference, relative to each quantity's peak."""
    with h5py.File(output) as file:
        if table is None:
            return max(abs(float(file["force"][q][0]) / CIRCULAR[q] - 1) for q in CIRCULAR)
        known = reference(table)
        nearest = [np.abs(file["trajectory/chi"][:] - chi).argmin() for chi in known["chi"]]
        found = {q: file["force"][q][:][nearest] for q in QUANTITIES}
    return max(float(np.abs(found[q] - known[q]).max() / np.abs(known[q]).max()) for q in found)


def report_kernels(rates: Path) -> None:
    with rates.open() as file:
        *sets, plain = csv.DictReader(file)
    print_header("Kernel", "Instructions", "GFLOP/s", "Of the peak", "Times its plain twin")
    for kernel in ("spectral", "characteristic"):
        for row in sets:
            rate, peak = float(row[kernel]), float(row["peak"])
            twin = rate / float(plain[kernel])
            share = f"{100 * rate / peak:.0f} % of {peak:.1f}"
            print_row(kernel, row["instructions"], f"{rate:.1f}", share, f"{twin:.1f}")


@style.styled
def report_runs(program: Path, out: Path, peer: float) -> Figure:
    figure, (axes,) = style.panels()
    print_header("Orbit", "Tolerance", "l_max", "Error", "Widest bar", "CPU s", "Peer / ours", "MB")
    for index, (name, (orbit, table)) in enumerate(ORBITS.items()):
        # The default samples of a bound orbit include those of its table.
        chi = reference(table)["chi"].tolist() if table and name == "scattering" else None
        samples = f", samples: {{chi: {chi}}}" if chi else ""
        points = []
        for tolerance in EVERY_TOLERANCE if name == "eccentric" else TOLERANCES:
            text = f"orbit: {orbit}, tolerance: {tolerance:e}{samples}"
            done = run(program, out / f"{name}-{tolerance:.0e}.h5", text)
            error = true_error(done.output, table)
            points.append((done.seconds, error))
            bar = f"{done.widest_bar():.1e}{done.verdict()}"
            cost = f"{done.seconds:.2f}", f"{peer / done.seconds:.1f}", f"{done.megabytes:.0f}"
            print_row(name, f"{tolerance:.0e}", done.l_max, f"{error:.1e}", bar, *cost)
        axes.loglog(*zip(*points, strict=True), marker="o", label=name, **style.line(index))
    axes.axvline(peer, color=style.GREY, linewidth=0.8)
    axes.text(
        peer,
        0.97,
        "pybhpt's modes ",
        rotation=90,
        ha="right",
        va="top",
        color=style.GREY,
        transform=axes.get_xaxis_transform(),
    )
    axes.set(xlabel="CPU time (s)", ylabel="difference from the reference / peak")
    style.legend_below(figure, axes)
    return figure


def main() -> None:
    parser = runs.parser(__doc__)
    parser.add_argument("--kernels", type=Path, required=True, help="CSV from benches/kernels.rs")
    parser.add_argument("--peer", type=Path, required=True, help="a Python that has pybhpt")
    arguments = parser.parse_args()
    runs.keep_to_one_core()
    report_kernels(arguments.kernels)
    peer = float(subprocess.check_output([arguments.peer, ROOT / "benches/peer.py"]))
    print(f"\npybhpt solves its modes of (7.2, 0.5) in {peer:.1f} CPU seconds.")
    figure = report_runs(arguments.program, arguments.out, peer)
    style.save(figure, arguments.out / "error-against-time.png")
    print(f"\nThe plot is {arguments.out / 'error-against-time.png'}.")


if __name__ == "__main__":
    main()
