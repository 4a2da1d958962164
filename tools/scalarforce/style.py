"""The look that all figures share. Nothing here needs a display or changes matplotlib's state."""

import io
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import files
from .output import Output

# The palette of Okabe and Ito, which stays distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK, GREY = "#E69F00", "#56B4E9", "#000000", "#777777"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK)
# Curves that share axes differ in dashes too, so that they survive printing in grey.
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (1, 3)))

LABELS = {
    "t": r"$t/M$",
    "tau": r"$\tau/M$",
    "u": r"retarded time $u/M$",
    "v": r"advanced time $v/M$",
    "chi": r"$\chi$ (rad)",
    "r": r"$r/M$",
    "Phi": r"$(M/q)\,\Phi^\mathrm{R}$",
    "F_t": r"$(M^2/q^2)\,F_t$",
    "F_r": r"$(M^2/q^2)\,F_r$",
    "F_phi": r"$(M/q^2)\,F_\phi$",
}

SETTINGS: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "font.size": 11,
    "mathtext.fontset": "stix",
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.formatter.limits": (-2, 5),
    "axes.formatter.use_mathtext": True,
    "axes.titlesize": 11,
    "figure.titlesize": 11,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
    "xtick.direction": "in",
    "xtick.top": True,
    "ytick.direction": "in",
    "ytick.right": True,
}

P = ParamSpec("P")
T = TypeVar("T")


def styled(draw: Callable[P, T]) -> Callable[P, T]:
    """Runs a function that draws or saves a figure under the shared settings."""

    @wraps(draw)
    def within_style(*args: P.args, **kwargs: P.kwargs) -> T:
        with matplotlib.rc_context(SETTINGS):
            return draw(*args, **kwargs)

    return within_style


class StyledFigure(Figure):
    """Keeps its look when it is saved, and shows itself in a notebook without pyplot."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        styled(super().savefig)(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=110)
        return picture.getvalue()


def panels(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (5.6, 3.8), sharex: bool = True
) -> tuple[Figure, list[Axes]]:
    """A figure of this size in inches, and its axes row by row."""
    figure = StyledFigure(figsize=size, layout="constrained")
    return figure, list(figure.subplots(rows, columns, sharex=sharex, squeeze=False).flat)


def quantity_panels(
    count: int, size: tuple[float, float], xlabel: str
) -> tuple[Figure, list[Axes]]:
    """Panels over one abscissa: four in a square, or fewer in a column."""
    columns = 2 if count == 4 else 1
    figure, axes = panels(count // columns, columns, size)
    for panel in axes[-columns:]:
        panel.set_xlabel(xlabel)
    return figure, axes


def source(field: str) -> str:
    """The symbol of what the particle carries."""
    return r"\mu" if field == "gravitational" else "q"


def label(name: str, output: Output, labels: dict[str, str] = LABELS) -> str:
    """The label of a quantity, in units of the output's charge or mass."""
    return labels[name].replace("/q", f"/{source(output.field)}")


def line(index: int) -> dict[str, Any]:
    """The colour and dashes of the curve with this index."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def legend_below(figure: Figure, axes: Axes, columns: int = 4) -> None:
    """The legend of these axes under the whole figure, where it hides no curve."""
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=columns)


@styled
def save(figure: Figure, path: Path | str) -> None:
    """Writes the figure, in the format that the suffix names, and makes its folder if need be."""
    path, picture = Path(path), io.BytesIO()
    if not path.suffix:
        path = path.with_name(f"{path.name.rstrip('.')}.{matplotlib.rcParams['savefig.format']}")
    figure.savefig(picture, format=path.suffix[1:])
    files.write(path, picture.getvalue())
