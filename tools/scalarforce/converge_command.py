"""`scalarforce-tools converge`."""

import argparse
import io
import shlex
from pathlib import Path

import numpy as np

from . import arguments, convergence, files, program, style
from .output import QUANTITIES, load


def resolutions(text: str) -> list[float]:
    return [float(value) for value in text.split(",")]


def add_to(commands: arguments.Commands) -> None:
    summary = "Run one input at several resolutions, and measure the order of convergence"
    parser = commands.add_parser("converge", help=summary, description=summary)
    add = parser.add_argument
    add("input", type=Path, metavar="INPUT.yaml")
    add("resolutions", type=resolutions, metavar="N,N,N...", help="coarsest first, as in 4,8,16")
    add(
        "--key",
        choices=convergence.KEYS,
        default="solver.points_per_M",
        help="what the resolutions set; default: %(default)s",
    )
    add(
        "--quantity",
        choices=[*QUANTITIES, *convergence.MODE_LABELS],
        help="default: F_r, or psi if there is a --mode or no force",
    )
    add("--mode", type=arguments.mode, metavar="L,M", help="default: the last")
    add("--after", type=float, default=-np.inf, metavar="T", help="leave out earlier samples")
    add("--order", type=float, help="rescale for this order; default: that of solver.scheme")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="passed on to each run")
    add("--overwrite", action="store_true", help="replace the outputs of an earlier study")
    add(
        "--program",
        type=shlex.split,
        default="scalarforce",
        metavar="COMMAND",
        help="how to start the program, such as 'mpirun -n 8 scalarforce'",
    )
    arguments.add_destination(parser)
    parser.set_defaults(action=_converge)


def _converge(options: argparse.Namespace) -> None:
    convergence.step_ratio(options.key, options.resolutions)
    stem, outputs = options.input.stem, []
    is_file = arguments.names_an_image(options.output)
    folder = options.output.parent if is_file else options.output
    choices = {
        name: getattr(options, name) for name in ("key", "quantity", "mode", "after", "order")
    }
    for resolution in options.resolutions:
        path = folder / f"{stem}-{options.key.partition('.')[2]}-{resolution:g}.h5"
        overrides = options.set + convergence.overrides(options.key, resolution)
        program.run(options.program, options.input, path, overrides, options.overwrite)
        outputs.append(load(path))
        if len(outputs) == 1:
            # A wrong mode or quantity is refused after the cheapest run, not after all.
            convergence.compare(outputs * len(options.resolutions), options.resolutions, **choices)
    study = convergence.compare(outputs, options.resolutions, **choices)
    print(study.table())
    table = folder / f"{stem}-convergence.csv"
    figure = options.output if is_file else table.with_suffix(f".{options.format}")
    style.save(convergence.plot(study), figure)
    _write_differences(study, table)
    print(f"\n{figure}\n{table}")


def _write_differences(study: convergence.Study, path: Path) -> None:
    columns = {"t": study.t}
    for resolution, row in zip(study.resolutions[1:], study.rescaled, strict=True):
        columns[f"rescaled_{resolution:g}_re"] = row.real
        if np.iscomplexobj(row):
            columns[f"rescaled_{resolution:g}_im"] = row.imag
    rows, text = np.transpose(list(columns.values())), io.BytesIO()
    np.savetxt(text, rows, fmt="%.10g", delimiter=",", header=",".join(columns), comments="")
    files.write(path, text.getvalue())
