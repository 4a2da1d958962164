"""What `compute` and `compute_inspiral` return: outputs that can also be saved and drawn."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from . import files
from .image import open_image
from .inspiral import Inspiral, read_inspiral
from .output import Output, ScalarforceError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ROW = "{:7}{:>16}{:>13}"
NOTES = {"h_norm": "  (the peak of √Σ|h_ℓm|²; its bar counts ℓ > l_max too)"}
# The single numbers of each observable: their group, and how their names begin.
NUMBERS = {
    "waves": ("radiation", ""),
    "redshift": ("averages", "redshift"),
    "deflection": ("scattering", ""),
}
# The figures that need a force, and those that need a strain.
OF_A_FORCE = ("errors", "force", "loop", "motion", "multipoles")
OF_A_STRAIN = ("mode_flux", "strain")


class Result(Output):
    """An output in memory, with the names that `load` gives. A pickle carries all of it."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file that `scalarforce run` would have written, over any that is there.

        That keeps its permissions. Raises ScalarforceError if a job is writing it.
        """
        files.write(path, self._open().id.get_file_image())

    def plot(self, figure: str | None = None, **options: Any) -> Figure:
        """A figure of `scalarforce.plots`, by its name: `force`, `waveform`, `trajectory`, ...

        The default is the force, or failing that the strain, the radiation or the modes.
        """
        # Importing matplotlib takes longer than many computations.
        from . import plots

        has_force, has_strain = "force" in self, "radiation/infinity/h" in self
        default = "strain" if has_strain else "waveform" if "radiation" in self else "modes"
        default = "force" if has_force else default
        names = [name for name in plots.__all__ if name not in ("caption", "save")]
        others = OF_A_FORCE * (not has_force) + OF_A_STRAIN * (not has_strain)
        names = [name for name in names if name == figure or name not in others]
        return _draw(plots, names, figure or default, self, **options)

    def __repr__(self) -> str:
        if not self._group:
            return super().__repr__()
        attrs, samples = self.attrs, self.trajectory.t.size
        extent = f"{samples} sample{'s' * (samples != 1)}, {self.modes.l.size} modes"
        if "l_max" in attrs:
            extent += f", l_max = {attrs['l_max']}"
        if np.isfinite(attrs["tolerance"]):
            extent += f"; tolerance {attrs['tolerance']:g}, {'NOT ' * (not self.tolerance_met)}met"
        lines = [f"{attrs['field']} field; {self.trajectory.description}", extent]
        reached = self.trajectory.in_time.size
        if "capture_time" in self.trajectory:
            lost = "every sample" if reached == 0 else f"{samples - reached} of the samples"
            after = f"; NaN at {lost}, after the capture" if reached < samples else ""
            lines.append(f"captured at t = {self.trajectory.capture_time:.4f}{after}")
        if "force" in self and reached:
            lines.append(ROW.format("", "peak", "worst error"))
            for name in ("Phi", "F_t", "F_r", "F_phi"):
                if name in self.force:
                    values, worst = self.force[name], np.nanmax(self.error[name])
                    peak = values[np.nanargmax(np.abs(values))]
                    lines.append(ROW.format(name, f"{peak:.8e}", f"{worst:.1e}"))
        for observable, (path, prefix) in NUMBERS.items():
            attrs = self[path].attrs if observable in self.observables and path in self else {}
            for name in attrs:
                if name.startswith(prefix) and f"{name}_error" in attrs:
                    value = f"{attrs[name]:16.8e} ± {attrs[f'{name}_error']:.1e}"
                    lines.append(f"{name:34}{value}{NOTES.get(name, '')}")
        return "\n".join([*lines, f"groups: {', '.join(self._group)}; print one for its contents"])


@dataclass(frozen=True, eq=False, repr=False)
class InspiralResult(Inspiral):
    """An inspiral, and the file that it would be."""

    _image: bytes = field(kw_only=True)

    @classmethod
    def from_image(cls, image: bytes) -> InspiralResult:
        """From the bytes of an output of `inspiral`."""
        with Output(open_image(image)) as output:
            return cls(**vars(read_inspiral(output)), _image=image)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file that `scalarforce inspiral` would have, as `Result.save` does."""
        files.write(path, self._image)

    def plot(self, figure: str = "track", *others: Inspiral, **options: Any) -> Figure:
        """A figure of `scalarforce.inspiral_plots`: `track`, `orbit` or `dephasing`."""
        from . import inspiral_plots

        return _draw(inspiral_plots, inspiral_plots.__all__, figure, self, *others, **options)


def _draw(module: object, names: list[str], name: str, *what: object, **options: Any) -> Figure:
    if name not in names:
        raise ScalarforceError(f"there is no figure {name}: choose from {', '.join(names)}")
    figure: Figure = getattr(module, name)(*what, **options)
    return figure
