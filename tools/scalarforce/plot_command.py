"""`scalarforce-tools plot`."""

import argparse
import math
from collections.abc import Callable

from matplotlib.figure import Figure

from . import arguments, plots, survey_plots
from .deflection_plot import plot_deflection
from .output import Output, ScalarforceError, load, open_output

Figures = dict[str, Callable[[Output, argparse.Namespace], Figure]]

FIGURES: Figures = {
    "trajectory": lambda out, options: plots.trajectory(
        out, [] if options.at is None else [options.at]
    ),
    "motion": lambda out, _: plots.motion(out),
    "force": lambda out, options: plots.force(out, options.against),
    "loop": lambda out, _: plots.loop(out),
    "multipoles": lambda out, options: plots.multipoles(out, options.at),
    "errors": lambda out, options: plots.errors(out, options.against),
    "waveform": lambda out, options: plots.waveform(out, options.mode),
    "wave_modes": lambda out, options: plots.wave_modes(
        out, options.mode, diagnostics=options.diagnostics
    ),
    "strain": lambda out, options: plots.strain(
        out, *map(math.radians, options.direction), diagnostics=options.diagnostics
    ),
    "flux": lambda out, _: plots.flux(out),
    "mode_flux": lambda out, _: plots.mode_flux(out),
    "modes": lambda out, options: plots.modes(out, options.mode),
}
SURVEY_FIGURES: Figures = {
    "orbits": lambda out, _: survey_plots.orbits(out),
    "force": lambda out, _: survey_plots.force(out),
    "means": lambda out, _: survey_plots.means(out),
    "deflection": lambda out, _: plot_deflection(out),
}


def add_to(commands: arguments.Commands) -> None:
    summary = "Draw an output of `scalarforce run` or `survey`, as files named OUT-FIGURE.png"
    parser = arguments.command_on_output(commands, "plot", summary)
    parser.add_argument(
        "figures",
        nargs="*",
        metavar="FIGURE",
        help=f"any of {', '.join(FIGURES)}; for a survey {', '.join(SURVEY_FIGURES)}; "
        "default: those that suit the file",
    )
    parser.add_argument(
        "--against", choices=["t", "tau", "chi", "r"], help="the abscissa of force and errors"
    )
    parser.add_argument(
        "--at", type=float, metavar="T", help="the time of multipoles, marked on the trajectory"
    )
    parser.add_argument(
        "--mode",
        type=arguments.mode,
        action="append",
        metavar="L,M",
        help="a mode for wave_modes, waveform and modes; can be repeated",
    )
    parser.add_argument(
        "--direction",
        type=float,
        nargs=2,
        default=(60, 0),
        metavar=("THETA", "PHI"),
        help="where the strain is seen from, in degrees; default: 60 0",
    )
    parser.add_argument(
        "--diagnostics",
        action="store_true",
        help="add the size and the cause of the errors to strain and wave_modes",
    )
    arguments.add_destination(parser)
    parser.set_defaults(action=_plot)


def _plot(options: argparse.Namespace) -> None:
    with open_output(options.file, "run", "survey") as survey:
        is_survey = survey.command == "survey"
        known = SURVEY_FIGURES if is_survey else FIGURES
        if unknown := [name for name in options.figures if name not in known]:
            raise ScalarforceError(
                f"there is no figure {unknown[0]}: choose from {', '.join(known)}"
            )
        with survey if is_survey else load(options.file) as output:
            # A bad option is refused before any file is written.
            names = options.figures or _suitable(output)
            figures = {name: known[name](output, options) for name in names}
    arguments.save_figures(figures, options.file.stem, options)


def _suitable(output: Output) -> list[str]:
    if output.command == "survey" and "orbits/b_critical" in output:
        return ["deflection"]
    if output.command == "survey":
        if "grid" not in output:
            raise ScalarforceError("a survey of a list has no figures: take its `to_pandas()`")
        return ["orbits", *(name for name in ("force", "means") if name in output)]
    kind, complete = output.trajectory.kind, output.status == "complete"
    summed, has_strain = (
        complete and "force" in output,
        complete and "radiation/infinity/h" in output,
    )
    has_waves = complete and "radiation" in output and "waves" in output.observables
    suits = {
        "trajectory": kind != "observer",
        "motion": summed and kind == "self-consistent",
        # A plunge has one leg, which `force` already draws against r.
        "loop": summed and kind in ("bound", "scattering"),
        "waveform": "radiation" in output and not has_strain,
        "wave_modes": has_waves and "l_max" in output and not output.trajectory.is_geodesic,
        "flux": complete and "radiation/infinity/energy_flux" in output,
        "modes": not (summed or has_strain or (has_waves and "l_max" in output)),
        "strain": has_strain,
        "mode_flux": has_strain,
    }
    return [name for name in FIGURES if suits.get(name, summed)]
