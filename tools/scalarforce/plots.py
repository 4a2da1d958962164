"""Figures of one output. Each function returns a matplotlib Figure, to be changed or saved."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter
from numpy.typing import NDArray

from . import style
from .multipoles import COMPONENTS, STAGES, nearest_sample, stages
from .orbit_plot import caption, trajectory
from .output import ERROR_PARTS, Complex, Output, Real, ScalarforceError
from .style import LABELS, save, styled
from .wave_plots import mode_flux, strain, wave_modes

__all__ = [
    "caption",
    "errors",
    "flux",
    "force",
    "loop",
    "mode_flux",
    "modes",
    "motion",
    "multipoles",
    "save",
    "strain",
    "trajectory",
    "wave_modes",
    "waveform",
]

WIDE = (7.2, 5.0)
BOUNDARIES = {"infinity": ("null infinity", "u"), "horizon": ("horizon", "v")}
MODE_MEANINGS = {
    "scalar": r"$\Phi = \sum \psi_{\ell m} Y_{\ell m}/r$",
    "electromagnetic": r"$\psi_{\ell m}$: master functions of $F_{\alpha\beta}$",
    "gravitational": r"$\psi_{\ell m}$: Zerilli and Regge–Wheeler functions",
}
# With fewer samples than this, each is marked, since the lines between them mean little.
SPARSE = 33
# The waves of a scattering orbit are shown while the particle is within this many least radii.
ENCOUNTER = 7
# On a world line from formulas, a peak counts as at least this share of the Coulomb field.
LEAST_PEAK = 1e-4
Mode = tuple[int, int]


@styled
def force(output: Output, against: str | None = None) -> Figure:
    """Φ and the force against `t`, `tau`, `chi` or `r`, with error bands enlarged until visible."""
    figure, axes, x = _force_panels(output, against)
    for panel, name in zip(axes, output.quantities, strict=True):
        value, bar = _in_time(output, output.force[name]), _in_time(output, output.error[name])
        digit, power = _magnification(value, bar)
        factor = (rf"{digit}\cdot " if digit > 1 else "") + f"10^{{{power}}}" if power else digit
        label = rf"error $\times\,{factor}$" if factor != 1 else "error"
        band = bar * digit * 10.0**power
        panel.plot(x, value, marker=_marker(x))
        panel.fill_between(x, value - band, value + band, color=style.SKY, alpha=0.5, lw=0)
        _show_zero_if_constant(output, panel, value)
        panel.set_ylabel(style.label(name, output))
        panel.set_title(f"band: {label}" if bar.any() else "", loc="right", fontsize=9)
    return figure


@styled
def loop(output: Output) -> Figure:
    """Φ and the force against r. The two legs differ because the field remembers the past."""
    if output.trajectory.is_steady:
        raise ScalarforceError("a circular orbit has no loop, because r does not change")
    figure, axes, r = _force_panels(output, "r")
    order = np.arange(r.size)
    if _covers_period(output):
        order = np.append(order, 0)
    inward = np.diff(r[order]) < 0
    for panel, name in zip(axes, output.quantities, strict=True):
        value = _in_time(output, output.force[name])
        for index, (label, steps) in enumerate([("inward", inward), ("outward", ~inward)]):
            # A sample belongs to a leg if a step of that leg starts or ends there.
            on_leg = np.append(steps, False) | np.append(False, steps)
            leg = np.where(on_leg, value[order], np.nan)
            if on_leg.any():
                panel.plot(r[order], leg, label=label, marker=_marker(r), **style.line(index))
        panel.set_ylabel(style.label(name, output))
    style.legend_below(figure, axes[0])
    return figure


@styled
def errors(output: Output, against: str | None = None) -> Figure:
    """The error bars and their three parts, relative to the peak as the tolerance is."""
    figure, axes, x = _force_panels(output, against)
    tolerance = output.attrs["tolerance"]
    for panel, name in zip(axes, output.quantities, strict=True):
        symbol = {"Phi": r"\Phi^\mathrm{R}", "F_phi": r"F_\phi"}.get(name, name)
        panel.set_ylabel(rf"error of ${symbol}$ / peak")
        peak = np.nanmax(np.abs(output.force[name]))
        if output.trajectory.kind == "accelerated":
            falloff = 2 if name in ("F_t", "F_r") else 1
            peak = max(peak, LEAST_PEAK / output.trajectory.r.min() ** falloff)
        if peak == 0:
            panel.text(0.5, 0.5, rf"${symbol} = 0$", ha="center", transform=panel.transAxes)
            panel.set_yticks([])
            continue
        total: dict[str, Any] = {"color": style.BLACK, "lw": 2.0}
        curves = [("total", output.error, total)]
        curves += [(p, output.error[p], style.line(i)) for i, p in enumerate(ERROR_PARTS)]
        for label, bars, look in curves:
            relative = _in_time(output, bars[name]) / peak
            panel.plot(x, relative, label=label, marker=_marker(x), **look)
        if np.isfinite(tolerance):
            panel.axhline(tolerance, color=style.GREY, linestyle=":", label="tolerance")
        panel.set_yscale("log", nonpositive="mask")
    style.legend_below(figure, axes[0], columns=5)
    return figure


@styled
def motion(output: Output) -> Figure:
    """Self-consistent motion against t: r, what the charge keeps of μE and μL, and the bars."""
    orbit = output.trajectory
    if orbit.kind != "self-consistent":
        raise ScalarforceError("only a run with `epsilon` has a motion of its own to draw")
    output.require_force()
    figure, (radius, energy, bars, spin) = style.quantity_panels(4, WIDE, LABELS["t"])
    t = _in_time(output, orbit.t)
    for panel, values, label in [
        (radius, orbit.r, LABELS["r"]),
        (energy, orbit.mu * orbit.energy, r"energy $\mu E/\mu(0)$"),
        (spin, orbit.mu * orbit.angular_momentum, r"ang. momentum $\mu L/(\mu(0) M)$"),
    ]:
        panel.plot(t, _in_time(output, values), marker=_marker(t))
        panel.set_ylabel(label)
        panel.axvspan(0, min(output.switch_on, t.max()), color=style.GREY, alpha=0.15, lw=0)
    radius.set_title("shaded: the force rises from 0", loc="right", fontsize=9)
    for index, (name, label) in enumerate([("r", LABELS["r"]), ("phi", r"$\phi$ (rad)")]):
        bars.plot(t, _in_time(output, output.error[name]), label=label, **style.line(index))
    if (t > 0).any():
        bars.set_yscale("log", nonpositive="mask")
    bars.set_ylabel("error bar")
    bars.legend(loc="lower right")
    figure.suptitle(caption(output))
    return figure


@styled
def multipoles(
    output: Output, t: float | None = None, components: Sequence[str] | None = None
) -> Figure:
    """The stages of regularization against ℓ at the sample nearest t, by default a telling one."""
    output.require_force()
    orbit = output.trajectory
    orbit.require_samples()
    components = components or (("Phi_0", "Phi_plus") if "Phi" in output.force else ("F_t", "F_r"))
    # All three parameters matter where the particle is both close and moving radially.
    sample = int(np.nanargmax(np.abs(orbit.dr_dtau) / orbit.r**2))
    sample = sample if t is None else nearest_sample(output, t)
    size = (3.4 + 2.2 * len(components), 4.4)
    figure, axes = style.panels(1, len(components), size)
    for panel, component in zip(axes, components, strict=True):
        rows = np.abs(stages(output, component, sample))
        for row, label, marker, colour in zip(rows, STAGES, "^sDo", style.COLOURS, strict=False):
            panel.plot(row, marker=marker, color=colour, lw=0.6, mfc="none", label=label)
        if rows.any():
            panel.set_yscale("log", nonpositive="mask")
        panel.set(xlabel=r"$\ell$", ylabel=style.label(component, output, COMPONENTS))
        panel.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10])
    place = rf"$t = {orbit.t[sample]:.5g}\,M$, $r = {orbit.r[sample]:.4g}\,M$"
    figure.suptitle(f"{caption(output)}; {place}")
    style.legend_below(figure, axes[0])
    return figure


@styled
def modes(output: Output, chosen: Sequence[Mode] | None = None) -> Figure:
    """Re ψ_ℓm at the particle, or at the observer of a vacuum run."""
    figure, [panel] = style.panels()
    t, order = output.trajectory.t, output.trajectory.in_time
    output.trajectory.require_samples()
    _draw_modes(panel, output, t[order], output.modes.psi[:, order], chosen)
    panel.set_xlabel(LABELS["t"])
    if output.trajectory.kind == "observer":
        panel.set_ylabel(r"$\mathrm{Re}\,\psi_{\ell m}$ / height of the pulse")
    figure.suptitle(caption(output))
    style.legend_below(figure, panel)
    return figure


@styled
def waveform(output: Output, chosen: Sequence[Mode] | None = None) -> Figure:
    """Re ψ_ℓm at null infinity and at the horizon."""
    _require_radiation(output)
    ends = {name: text for name, text in BOUNDARIES.items() if f"{name}/psi" in output.radiation}
    figure, axes = style.panels(len(ends), 1, WIDE, sharex=False)
    for panel, (name, (title, clock)) in zip(axes, ends.items(), strict=True):
        waves = output.radiation[name]
        order = _in_order(output, waves.time)
        _draw_modes(panel, output, waves.time[order], waves.psi[:, order], chosen)
        panel.set_xlabel(LABELS[clock])
        _show_encounter(output, panel, waves.time)
        panel.set_title(title, loc="right")
    axes[0].set_title(MODE_MEANINGS[output.field], loc="center", fontsize=9)
    figure.suptitle(caption(output))
    style.legend_below(figure, axes[0])
    return figure


@styled
def flux(output: Output) -> Figure:
    """The energy and angular momentum that all modes carry to infinity and into the hole."""
    _require_radiation(output)
    output.require_radiation()
    if "energy_flux" not in output.radiation.infinity:
        raise ScalarforceError("the output has no fluxes, because its input lists single `modes`")
    # What a plunging mass sends into the hole has no sum over the modes.
    ends = {
        name: text for name, text in BOUNDARIES.items() if f"{name}/energy_flux" in output.radiation
    }
    figure, axes = style.panels(2, len(ends), WIDE, sharex=False)
    q = style.source(output.field)
    rows = {"energy_flux": f"(M^2/{q}^2)\\,dE", "angular_momentum_flux": f"(M/{q}^2)\\,dL"}
    for row, (quantity, symbol) in enumerate(rows.items()):
        for column, (name, (title, clock)) in enumerate(ends.items()):
            panel, waves = axes[len(ends) * row + column], output.radiation[name]
            order = _in_order(output, waves.time)
            time, rate = waves.time[order], waves[quantity][order]
            panel.plot(time, rate, marker=_marker(time), color=style.COLOURS[column])
            panel.set(xlabel=LABELS[clock], ylabel=f"${symbol}/d{clock}$")
            panel.set_title(title, loc="right")
            _show_zero_if_constant(output, panel, rate)
            _show_encounter(output, panel, waves.time)
    figure.suptitle(caption(output))
    return figure


def _force_panels(output: Output, against: str | None) -> tuple[Figure, list[Axes], Real]:
    """Axes for each quantity, and the abscissa in order of time."""
    output.require_force()
    orbit = output.trajectory
    falls = orbit.kind == "plunge" and (orbit.dr_dtau < 0).all()
    against = against or {"bound": "chi", "scattering": "chi"}.get(orbit.kind, "tr"[bool(falls)])
    x = _in_time(output, orbit[against])
    if np.isnan(x).any():
        raise ScalarforceError(f"this {orbit.kind} orbit has no {against}: plot it against t")
    figure, axes = style.quantity_panels(len(output.quantities), WIDE, LABELS[against])
    figure.suptitle(caption(output))
    if against == "r" and x.max() > 5 * x.min():
        axes[0].set_xscale("log")
        span = x.max() / x.min()
        steps = (
            (1.0, 2.0, 3.0, 4.0, 6.0) if span < 15 else (1.0, 2.0, 5.0) if span < 300 else (1.0,)
        )
        axes[0].xaxis.set_major_locator(LogLocator(subs=steps))
        axes[0].xaxis.set_major_formatter(ScalarFormatter())
        axes[0].xaxis.set_minor_formatter(NullFormatter())
    return figure, axes, x


def _draw_modes(
    panel: Axes, output: Output, time: Real, psi: Complex, chosen: Sequence[Mode] | None
) -> None:
    if not chosen:
        stored = list(zip(output.modes.l.tolist(), output.modes.m.tolist(), strict=True))
        # Of a whole sum, those that radiate most. The monopole's static part would dwarf them.
        leading = [(l, m) for l, m in stored if l == m > 0][:3]
        chosen = leading if "l_max" in output else stored[:4]
    for index, (l, m) in enumerate(chosen):
        wave = psi[output.modes.row(l, m)].real
        label = rf"$(\ell, m) = ({l}, {m})$"
        panel.plot(time, wave, label=label, marker=_marker(time), **style.line(index))
    panel.set_ylabel(rf"$\mathrm{{Re}}\,\psi_{{\ell m}}/{style.source(output.field)}$")


def _in_order(output: Output, time: Real) -> NDArray[np.intp]:
    """The samples that have such a time, in its order. Waves may go on after a capture."""
    order = np.argsort(time)[: np.isfinite(time).sum()]
    if order.size == 0:
        output.trajectory.require_samples()
    return order


def _in_time(output: Output, values: Real) -> Real:
    orbit = output.trajectory
    orbit.require_samples()
    return values[orbit.in_time]


def _covers_period(output: Output) -> bool:
    """Whether one more step after the last sample comes back to the first."""
    chi = np.sort(output.trajectory.chi)
    if output.trajectory.kind != "bound" or chi.size < 2:
        return False
    return bool(0 < chi[0] + 2 * np.pi - chi[-1] < 1.5 * np.diff(chi).max())


def _magnification(value: Real, bar: Real) -> tuple[int, int]:
    """The round factor, digit × 10^power, that makes the widest band 4 % to 10 % of the peak."""
    peak, widest = np.abs(value).max(), bar.max()
    most = max(1.0, 0.1 * peak / widest) if peak and widest else 1.0
    power = int(np.log10(most))
    return max(digit for digit in (1, 2, 5) if digit == 1 or digit * 10**power <= most), power


def _marker(x: Real) -> str:
    return "." if x.size < SPARSE else ""


def _show_zero_if_constant(output: Output, panel: Axes, values: Real) -> None:
    """Keeps the axis from zooming in on the noise or the error band of a constant."""
    if output.trajectory.is_steady:
        panel.update_datalim([(0, 0), (0, 1.5 * values.mean())], updatex=False)
        panel.autoscale_view()


def _show_encounter(output: Output, panel: Axes, time: Real) -> None:
    """Leaves out the long, quiet legs of a scattering orbit."""
    orbit = output.trajectory
    close = time[orbit.r < ENCOUNTER * orbit.r.min()]
    if orbit.kind == "scattering" and close.size >= SPARSE:
        panel.set_xlim(close.min(), close.max())


def _require_radiation(output: Output) -> None:
    if "radiation" not in output:
        raise ScalarforceError("the output has no radiation: only the spectral solver computes it")
