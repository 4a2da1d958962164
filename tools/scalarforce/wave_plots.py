"""Figures of a gravitational output. `plots` offers them with the others."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from . import style, waves
from .orbit_plot import caption
from .output import Output

# The modes with ℓ − m below this are drawn.
DRAWN_ORDERS = 4
# A scattering orbit or a plunge is shown while the particle is within this many least radii.
ENCOUNTER = 12


@style.styled
def strain(output: Output, inclination: float = np.pi / 3, azimuth: float = 0.0) -> Figure:
    """h₊ and h× with their error band, from a direction in radians. A plunge also gets |h|."""
    inclination, azimuth = waves.direction(inclination, azimuth)
    found, orbit = waves.strain(output, inclination, azimuth), output.trajectory
    order = np.argsort(found.time)
    time, is_plunge = found.time[order], orbit.kind == "plunge"
    figure, axes = style.panels(2 + is_plunge, 1, (7.2, 4.4 + 1.4 * is_plunge))
    for index, (values, name) in enumerate([(found.plus, "+"), (found.cross, r"\times")]):
        values, colour = values[order], style.COLOURS[index]
        axes[index].plot(time, values, color=colour, lw=1.0)
        band = (values - found.error, values + found.error)
        axes[index].fill_between(time, *band, color=colour, alpha=0.25, lw=0)
        axes[index].set_ylabel(rf"$(D/\mu)\,h_{name}$")
    axes[1].sharey(axes[0])
    axes[0].autoscale()
    if is_plunge:
        axes[2].semilogy(time, np.abs(found.h[order]), color=style.GREEN, lw=1.0)
        axes[2].set_ylabel(r"$(D/\mu)\,|h|$")
    close = found.time[orbit.r < ENCOUNTER * max(orbit.r.min(), 3)]
    if orbit.kind in ("scattering", "plunge") and close.size > 32:
        axes[0].set_xlim(close.min(), close.max())
    angles = (
        rf"$\theta = {np.degrees(inclination):.4g}^\circ$, $\phi = {np.degrees(azimuth):.4g}^\circ$"
    )
    axes[0].set_title(f"{angles}; {_about_error(output, found)}", loc="right", fontsize=9)
    axes[-1].set_xlabel(style.LABELS["u"])
    figure.suptitle(caption(output))
    return figure


def _about_error(output: Output, found: waves.Strain) -> str:
    """The size of the band. The tolerance holds the modes present, and not those left out."""
    about, radiation = f"band: error, {found.error:.1e}", output.radiation.attrs
    if radiation.get("h_left_out", 0) > 0.5 * radiation.get("h_norm_error", 0):
        about += rf", mostly from $\ell > {output.l_max}$"
        about += f" (l_max = {radiation['l_max_for_strain']:.0f} would meet the tolerance)"
    return about


@style.styled
def mode_flux(output: Output) -> Figure:
    """The energy that each mode and its mirror carry off, against ℓ, where it exceeds its error."""
    output.require_waves()
    figure, axes = style.panels(1, 2, (7.2, 3.8))
    degrees, orders = output.modes.l, output.modes.m
    for panel, end in zip(axes, ("infinity", "horizon"), strict=True):
        energy, error = (output.radiation[end][f"mode_energy{part}"] for part in ("", "_error"))
        each_l = np.unique(degrees)
        total, bar = (np.bincount(degrees, values)[each_l] for values in (energy, error))
        shown = np.where(total > bar, total, np.nan)
        panel.plot(each_l, shown, color=style.BLACK, lw=0.8, label="all $m$")
        for below in range(DRAWN_ORDERS):
            rows = (degrees - orders == below) & (energy > error)
            label = rf"$m = \ell - {below}$" if below else r"$m = \ell$"
            marker, colour = "os^v"[below], style.COLOURS[below]
            panel.plot(degrees[rows], energy[rows], marker, color=colour, ms=3.5, label=label)
        if (energy > error).any():
            panel.set_yscale("log")
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
        panel.set_xlabel(r"$\ell$")
        panel.set_title("null infinity" if end == "infinity" else end, loc="right")
    is_bound = output.trajectory.kind in ("circular", "bound")
    axes[0].set_ylabel(r"$(M/\mu)^2\,\langle dE/dt \rangle$" if is_bound else r"$(M/\mu^2)\,E$")
    figure.suptitle(caption(output))
    style.legend_below(figure, axes[0], columns=5)
    return figure
