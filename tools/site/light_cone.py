"""The conformal diagram of the spectral solver's slices."""

import numpy as np
from matplotlib.figure import Figure

from scalarforce import style


@style.styled
def draw() -> Figure:
    figure = Figure(figsize=(5.2, 3.9), layout="constrained")
    axes = figure.add_subplot(aspect="equal", xlim=(-1.35, 1.35), ylim=(-1.03, 1.03))
    axes.set_axis_off()
    axes.fill([0, 1, 0, -1], [1, 0, -1, 0], facecolor="0.96", edgecolor="0.6")
    axes.plot([-1, 0, 1], [0, 1, 0], color="black", linewidth=1.8)
    axes.text(-0.3, 0.8, "horizon", rotation=45, ha="center", va="center")
    axes.text(0.3, 0.8, "null infinity", rotation=-45, ha="center", va="center")

    y = np.linspace(-1, 1, 401)
    x = (1 - y**2) * (0.025 * np.sin(18 * y) - 0.05)
    axes.plot(x, y, color="black")
    axes.text(0.02, 0.02, "particle")
    axes.annotate(
        "world line", (x[25], y[25]), (0.4, -0.9), arrowprops={"arrowstyle": "-", "color": "0.5"}
    )
    nodes = (1 - np.cos(np.linspace(0, np.pi, 7))) / 2
    rays = [
        (-1, style.VERMILION, "inner ray\n$v$ constant"),
        (1, style.BLUE, "outer ray\n$u$ constant"),
    ]
    for side, colour, label in rays:
        for n, line in [(70, "--"), (125, "--"), (215, "o-")]:
            along = nodes * (1 - y[n] - side * x[n]) / 2
            width = 2 if line == "o-" else 1
            axes.plot(x[n] + side * along, y[n] + along, line, color=colour, linewidth=width)
        axes.text(0.8 * side, 0.62, label, color=colour, ha="center", va="center")
    axes.plot(x[215], y[215], "o", color="black", markersize=7)
    for label, end in [("time", (-1.2, -0.55)), ("outwards", (-0.7, -0.9))]:
        arrow = {"arrowstyle": "<-", "shrinkB": 0}
        axes.annotate(label, (-1.2, -0.9), end, ha="center", va="center", arrowprops=arrow)
    return figure
