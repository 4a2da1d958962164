"""Figures of the waves at infinity. `plots` offers them with the others."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from . import style, waves
from .orbit_plot import caption
from .output import Output, Real, ScalarforceError
from .radiation import Mode
from .waveforms import Waveform

# The modes with ℓ − m below this are drawn.
DRAWN_ORDERS = 4
# A scattering orbit or a plunge is shown while the particle is within this many least radii.
ENCOUNTER = 12
# A curve through fewer samples than this is interpolated.
SMOOTH = 2000
# Amplitudes that span more than this factor get a logarithmic axis.
LOG_RANGE = 100
# A frequency is drawn where its bar is below this part of the mode's mean frequency.
KNOWN_FREQUENCY = 0.5


@style.styled
def strain(
    output: Output | Waveform,
    inclination: float = np.pi / 3,
    azimuth: float = 0.0,
    *,
    u: ArrayLike | None = None,
    diagnostics: bool = False,
) -> Figure:
    """h₊ and h× with their error band, from a direction in radians. A plunge also gets |h|.

    The times `u` are by default the samples. `diagnostics` adds the band's size and its cause.
    """
    inclination, azimuth = waves.direction(inclination, azimuth)
    found = waves.strain(output, inclination, azimuth, u=u)
    order = np.argsort(found.time, axis=None)
    time, h = found.time.ravel()[order], found.h.ravel()[order]
    is_plunge = isinstance(output, Output) and output.trajectory.kind == "plunge"
    figure, axes = style.panels(2 + is_plunge, 1, (7.2, 4.4 + 1.4 * is_plunge))
    for index, (values, name) in enumerate([(h.real, "+"), (-h.imag, r"\times")]):
        _with_band(axes[index], time, values, found.error, style.COLOURS[index])
        axes[index].set_ylabel(rf"$(D/\mu)\,h_{name}$")
    axes[1].sharey(axes[0])
    axes[0].autoscale()
    if is_plunge:
        axes[2].semilogy(time, np.abs(h), color=style.GREEN, lw=1.0)
        axes[2].set_ylabel(r"$(D/\mu)\,|h|$")
    title = (
        rf"$\theta = {np.degrees(inclination):.4g}^\circ$, $\phi = {np.degrees(azimuth):.4g}^\circ$"
    )
    if diagnostics:
        title += f"; band: error, {found.error:.1e}{_cause_of_error(output)}"
    axes[0].set_title(title, loc="right", fontsize=9)
    axes[-1].set_xlabel(style.LABELS["u"])
    if isinstance(output, Output):
        figure.suptitle(caption(output))
        if u is None and (encounter := _encounter(output)):
            axes[0].set_xlim(*encounter)
    return figure


@style.styled
def wave_modes(
    output: Output | Waveform,
    chosen: Sequence[Mode] | None = None,
    *,
    u: ArrayLike | None = None,
    diagnostics: bool = False,
) -> Figure:
    """The real part, the amplitude and the frequency of modes at infinity, with error bands.

    Args:
        output: A run of any field, or its `waveform`.
        chosen: The modes (l, m), of either sign of m. By default, up to three that radiate most.
        u: The times to draw. By default they span the samples, or are those of a waveform.
        diagnostics: Adds a panel of the error bars, and a title that names the orbit.
    """
    modes = output if isinstance(output, Waveform) else Waveform(output)
    chosen = chosen or _strongest(modes)
    if u is None and isinstance(output, Output):
        u = _smooth_times(modes, _encounter(output))
    modes = modes if u is None else modes.at(u)
    time, places = modes._in_time()
    figure, axes = style.panels(3 + diagnostics, 1, (7.2, 6.0 + 1.6 * diagnostics))
    peaks, spans = [], [np.zeros(1)]
    for index, (l, m) in enumerate(chosen):
        wave = modes._wave((l, m))
        value, bar, omega, omega_bar = (
            part.ravel()[places] for part in (wave.value, wave.error, *modes._frequency((l, m)))
        )
        size, colour = np.abs(value), style.COLOURS[index % len(style.COLOURS)]
        dashes, label = style.line(index)["linestyle"], rf"$(\ell, m) = ({l}, {{{m}}})$"
        peaks.append(size.max())
        _with_band(axes[0], time, value.real, bar, colour, lw=0.8)
        _with_band(axes[1], time, size, bar, colour, linestyle=dashes, label=label)
        if m and size.any():
            mean = np.average(np.nan_to_num(np.abs(omega)), weights=size**2)
            known = np.where(omega_bar < KNOWN_FREQUENCY * mean, 1, np.nan)
            _with_band(axes[2], time, omega * known, omega_bar * known, colour, linestyle=dashes)
            # Where a mode passes close to zero its frequency has a spike, which is cut off.
            strong = (omega * known)[size > 0.1 * size.max()]
            spans.append(strong[np.isfinite(strong)])
        if diagnostics:
            axes[3].plot(time, bar, **style.line(index))
    _limit_frequencies(axes[2], np.concatenate(spans))
    least = max(axes[1].dataLim.minposy, 1e-4 * min(filter(None, peaks), default=0))
    if max(peaks) > LOG_RANGE * least:
        # A band that reaches below zero is clipped, for a mask would tear its outline.
        axes[1].set_yscale("log", nonpositive="clip")
        axes[1].set_ylim(least / 1.5, 1.5 * max(peaks))
    else:
        axes[1].set_ylim(0, 1.1 * max(peaks) or 1)
    name = r"h_{\ell m}" if modes._radiation.is_strain else r"\psi_{\ell m}"
    unit = style.source(modes.field)
    axes[0].set_ylabel(rf"$\mathrm{{Re}}\,{name}/{unit}$")
    axes[1].set_ylabel(rf"$|{name}|/{unit}$")
    axes[2].set_ylabel(r"$M\omega_{\ell m}$")
    if diagnostics:
        axes[3].set_ylabel(rf"error of ${name}/{unit}$")
        if max(peaks) > 0:
            axes[3].set_yscale("log", nonpositive="mask")
        if isinstance(output, Output):
            figure.suptitle(caption(output))
    axes[-1].set_xlabel(style.LABELS["u"])
    if time.size > 1:
        axes[0].set_xlim(time[0], time[-1])
    figure.align_ylabels()
    style.legend_below(figure, axes[1])
    return figure


def _with_band(
    panel: Axes, time: Real, values: Real, bar: Real | float, colour: str, **look: Any
) -> None:
    look.setdefault("lw", 1.0)
    panel.plot(time, values, color=colour, **look)
    panel.fill_between(time, values - bar, values + bar, color=colour, alpha=0.25, lw=0)


def _limit_frequencies(panel: Axes, omega: Real) -> None:
    """Shows these frequencies and zero."""
    low, high = omega.min(initial=0), omega.max(initial=0)
    if high > low:
        panel.set_ylim(1.25 * low, 1.25 * high)


def _strongest(modes: Waveform) -> list[Mode]:
    """Up to three modes of the lowest multipoles, by the peaks of their rates."""
    low = [(l, m) for l, m in modes._radiation.rows if l <= min(modes)[0] + 3]
    # The monopole's static part would dwarf the others.
    low = [mode for mode in low if mode != (0, 0)] or low
    peaks = {mode: np.nanmax(np.abs(modes._radiation.mode(*mode, None).rate)) for mode in low}
    ranked = sorted(peaks, key=lambda mode: -peaks[mode])[:3]
    return [mode for mode in ranked if peaks[mode] >= 1e-6 * peaks[ranked[0]]]


def _smooth_times(modes: Waveform, span: tuple[float, float] | None) -> Real | None:
    """The samples within the span, with even times between them where they are few."""
    known = modes._in_time()[0]
    first, last = span or known[[0, -1]]
    times = known[(first <= known) & (known <= last)]
    if times.size >= SMOOTH:
        return times
    dense = np.linspace(first, last, SMOOTH)
    try:
        modes._radiation.require_covered(dense)
    except ScalarforceError:
        return None
    return np.union1d(times, dense)


def _encounter(output: Output) -> tuple[float, float] | None:
    """The retarded times of an unbound geodesic without its long, quiet legs."""
    orbit = output.trajectory
    if orbit.kind not in ("scattering", "plunge"):
        return None
    close = output.radiation.infinity.time[orbit.r < ENCOUNTER * max(orbit.r.min(), 3)]
    return (close.min(), close.max()) if close.size > 32 else None


def _cause_of_error(output: Output | Waveform) -> str:
    """The tolerance holds the modes present, and not those left out."""
    radiation = output.radiation.attrs if isinstance(output, Output) else {}
    if radiation.get("h_left_out", 0) <= 0.5 * radiation.get("h_norm_error", 0):
        return ""
    enough = f"l_max = {radiation['l_max_for_strain']:.0f} would meet the tolerance"
    return rf", mostly from $\ell > {output.l_max}$ ({enough})"


@style.styled
def mode_flux(output: Output) -> Figure:
    """The energy that the modes m and −m carry off, against ℓ, where it exceeds its error."""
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
