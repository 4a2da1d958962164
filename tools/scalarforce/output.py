"""An output file as named arrays. The names are the file's own, listed in docs/output.md."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from statistics import mode
from typing import Any, get_type_hints

import h5py
import numpy as np
from numpy.typing import NDArray

from . import optional
from .columns import Tabular
from .image import is_image, open_image

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]

QUANTITIES = ("Phi", "F_t", "F_r", "F_phi")
ERROR_PARTS = ("truncation", "discretization", "transient")
NEWEST_FORMAT = 3
NEGATIVE_M = (
    "take the conjugate of (l, |m|), times (-1)^m for psi, "
    "or times (-1)^l for the strain h of a mass"
)


class ScalarforceError(ValueError):
    """A file or a request that cannot be served. The message names the cause."""


class ToleranceWarning(UserWarning):
    """The error bars of a result are wider than its tolerance. They still hold."""


class MissingError(ScalarforceError, AttributeError):
    """The file has nothing of that name."""


class Group(Tabular):
    """A group of the file. Its datasets, groups and attributes are all reached with a dot.

    A dataset is read whole at each access, so keep the array if you need it again. A pickled
    group holds only its place, and opens the file anew when it is first read. If it was computed
    and has no file, it holds the whole output.
    """

    def __init__(self, group: h5py.Group) -> None:
        self._group = group
        self._place: tuple[str | bytes | None, str]
        self._place = None if is_image(group.file) else group.file.filename, group.name

    def __getstate__(self) -> dict[str, Any]:
        path, name = self._place
        return {"_place": (path or self._open().file.id.get_file_image(), name)}

    @cached_property
    def _group(self) -> h5py.Group:
        """Opened late, because an error during unpickling hangs a multiprocessing pool."""
        path, name = self._place
        file = open_image(path) if isinstance(path, bytes) else _open_file(str(path))
        return file if name == "/" else file[name]

    def keys(self) -> list[str]:
        """The names of the datasets, groups and attributes."""
        return [*self._open(), *self.attrs]

    @property
    def attrs(self) -> dict[str, Any]:
        """The attributes, as plain Python values."""
        items = (item for item in self._open().attrs.items() if item[0] != "own_names")
        return {name: v.item() if isinstance(v, np.generic) else v for name, v in items}

    def columns(self) -> dict[str, NDArray[Any]]:
        """The datasets that have a value for each sample, or else for each mode or orbit.

        A group with no datasets, such as `averages`, gives its attributes as one row.
        """
        group = self._open()
        if not any(isinstance(item, h5py.Dataset) for item in group.values()):
            found = {name: np.array([value]) for name, value in self.attrs.items()}
        else:
            found = self._vectors()
        if not found:
            raise ScalarforceError(
                f"{group.name} of {self._name()} has no columns: take one of {', '.join(self)}"
            )
        return found

    def _vectors(self) -> dict[str, NDArray[Any]]:
        items = (item for item in self._open().items() if isinstance(item[1], h5py.Dataset))
        found = {name: _column(item) for name, item in items if item.ndim == 1}
        if "time" in found:
            # Beside the waves at each sample, these have a value for each mode.
            by_mode = ("mode_", "h_error", "psi_error", "dpsi_error")
            found = {k: v for k, v in found.items() if not k.startswith(by_mode)}
        # What a user has added may have any length.
        length = mode([len(values) for values in found.values()] or [0])
        return {name: values for name, values in found.items() if len(values) == length}

    def __getitem__(self, path: str) -> Any:
        """The array, group or attribute at a path such as `force/F_r` or `trajectory/p`."""
        name, _, rest = path.strip("/").partition("/")
        group = self._open()
        item = group.get(name) if name else None
        if isinstance(item, h5py.Group):
            child = get_type_hints(type(self)).get(name, Group)(item)
            return child[rest] if rest else child
        if item is not None and not rest:
            return item[()]
        if name and name in group.attrs and not rest:
            return self.attrs[name]
        raise MissingError(
            f"{self._name()} has no {group.name.rstrip('/')}/{path.strip('/')}; "
            f"{group.name} holds {', '.join(self)}"
        )

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]

    def __contains__(self, path: str) -> bool:
        parent, _, name = path.strip("/").rpartition("/")
        group = self._open().get(parent or ".")
        return isinstance(group, h5py.Group) and (name in group or name in group.attrs)

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __repr__(self) -> str:
        if not self._group:
            return "<closed output>"
        lines = [f"{self._name()}: {self._group.name}"]
        for name, item in self._group.items():
            if isinstance(item, h5py.Dataset):
                lines.append(f"  {name} {item.shape}: {item.attrs.get('description', '')}")
            else:
                lines.append(f"  {name}/")
        lines += [f"  {name} = {value!r}" for name, value in self.attrs.items()]
        return "\n".join(lines)

    def _name(self) -> str:
        file = self._open().file
        return "the result" if is_image(file) else str(file.filename)

    def _open(self) -> h5py.Group:
        if not self._group:
            raise ScalarforceError("the output is closed: read it inside the `with` block")
        return self._group


def _column(dataset: h5py.Dataset) -> NDArray[Any]:
    if h5py.check_string_dtype(dataset.dtype):
        return np.array(dataset.asstr("utf-8", "replace")[()], str)
    return np.asarray(dataset[()])


class Trajectory(Group):
    """The samples, and such facts as `p` and `radial_period` if the orbit has them.

    `energy` and `angular_momentum` are numbers on a geodesic, and otherwise arrays.
    """

    t: Real
    tau: Real
    chi: Real
    r: Real
    phi: Real
    dr_dtau: Real
    kind: str
    energy: Any
    angular_momentum: Any

    @property
    def is_geodesic(self) -> bool:
        """False for a world line from formulas or a table, and for motion under a force."""
        return self.kind in ("circular", "bound", "scattering", "plunge", "observer")

    @property
    def is_steady(self) -> bool:
        """Whether the particle is at rest, or circles uniformly."""
        return "orbital_period" in self or str(self.description).startswith("at rest")

    @property
    def in_time(self) -> NDArray[np.intp]:
        """The samples in order of time, less those that follow a capture."""
        order = np.argsort(self.t)
        return order[np.isfinite(self.r[order])]

    def require_samples(self) -> None:
        """Raises if the particle is captured before every sample."""
        if "capture_time" in self and self.in_time.size == 0:
            raise ScalarforceError(
                f"the charge is captured at t = {self.capture_time:.4f}, before every sample: "
                "give earlier samples.t"
            )


class Quantities(Group):
    """The force at each sample and, for the scalar, the regular field; or their error bars."""

    Phi: Real
    F_t: Real
    F_r: Real
    F_phi: Real


class Force(Quantities):
    """The force, its two parts where the samples allow them, and the rates that it drives."""

    dE_dtau: Real
    dL_dtau: Real
    dmu_dtau: Real
    conservative: Quantities
    dissipative: Quantities


class Error(Quantities):
    """Absolute error bars, and the three parts whose sum they are.

    Self-consistent motion also has those of `r` and `phi`.
    """

    truncation: Quantities
    discretization: Quantities
    transient: Quantities


class Modes(Group):
    """The modes at the particle: a row for each mode, and a column for each sample."""

    l: NDArray[np.int64]
    m: NDArray[np.int64]
    done: NDArray[np.bool_]
    psi: Complex
    dpsi_dt: Complex
    dpsi_drstar: Complex

    def row(self, l: int, m: int) -> int:
        """The row of the mode (ℓ, m), here and in the waveforms."""
        degrees, orders = self.l, self.m
        rows = np.flatnonzero((degrees == l) & (orders == m))
        if rows.size == 0:
            has_mirror = ((degrees == l) & (-orders == m)).any()
            raise ScalarforceError(
                f"the output has no mode ({l}, {m}): its modes run from ({degrees[0]}, {orders[0]})"
                f" to ({degrees[-1]}, {orders[-1]}), with m >= 0"
                + (" and l + m even" if ((degrees + orders) % 2 == 0).all() else "")
                + (f"; {NEGATIVE_M}" if has_mirror else "")
            )
        return int(rows[0])

    def to_xarray(self) -> Any:
        """An `xarray.Dataset` by `mode` and `sample`. It needs the package xarray.

        It has this group's datasets, and the waves as `psi_infinity`, `h_infinity` and so on. The
        samples are labelled by t, r, φ, u and v, and `.sel(l=2, m=2)` picks a mode.
        """
        xarray, group = optional.require("xarray"), self._open()
        file, shape = group.file, group["psi"].shape
        found = dict(group.items())
        labels = {name: file["trajectory"][name] for name in ("t", "r", "phi")}
        for end, clock in [("infinity", "u"), ("horizon", "v")]:
            if waves := file.get(f"radiation/{end}"):
                labels[clock] = waves["time"]
                names = (name for name in waves if name.startswith(("psi", "dpsi", "h", "mode_")))
                found |= {f"{name}_{end}": waves[name] for name in names}
        variables = {
            name: (("mode", "sample")[: item.ndim], item[()], dict(item.attrs))
            for name, item in found.items()
            if isinstance(item, h5py.Dataset) and item.shape in (shape, shape[:1])
        }
        coordinates = {name: ("sample", item[()]) for name, item in labels.items()}
        return xarray.Dataset(variables, coordinates).set_index(mode=["l", "m"])


class Output(Group):
    """An open output of `run` or `survey`. Printing it, or any group, lists the contents."""

    trajectory: Trajectory
    force: Force
    error: Error
    modes: Modes
    status: str
    input: str
    tolerance_met: bool

    def close(self) -> None:
        """Closes the file. Arrays that were read stay valid."""
        self._group.close()

    def __enter__(self) -> Output:  # noqa: PYI034 (typing.Self needs Python 3.11)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def field(self) -> str:
        """What the particle carries. A file that does not say is scalar."""
        return str(self.attrs.get("field", "scalar"))

    @property
    def quantities(self) -> tuple[str, ...]:
        """The names of the field's quantities in `force` and `error`. Only the scalar has Phi."""
        return tuple(name for name in QUANTITIES if f"force/{name}" in self)

    @property
    def observables(self) -> tuple[str, ...]:
        """What the run has held to its tolerance, such as `force` and `waves`."""
        if "observables" in self.attrs:
            return tuple(self.attrs["observables"].split())
        # A file that does not say holds either a force, or waves and perhaps a redshift.
        if "force" in self:
            return ("force",)
        has_redshift = "averages/redshift" in self or "means/redshift" in self
        return ("waves", "redshift") if has_redshift else ("waves",)

    def columns(self) -> dict[str, NDArray[Any]]:
        """The samples, or a survey's orbits, with their results and the bars as `NAME_error`.

        A run also gives u and the fluxes at infinity, and for a mass `h_22`. A survey of the force
        has a row for each sample of each orbit, with its `chi`.
        """
        found: dict[str, NDArray[Any]] = {}
        for name in ("trajectory", "orbits", "force", "means", "error"):
            if isinstance(self._open().get(name), h5py.Group):
                suffix = "_error" if name == "error" else ""
                found |= {key + suffix: values for key, values in self[name]._vectors().items()}
        if "orbits/captured" in self:
            for name in ("radiation", "averages", "balance", "scattering"):
                numbers = self[name]._vectors() if name in self else {}
                prefix = "mean_" * (name == "averages")
                found |= {
                    prefix * (not key.startswith("redshift")) + key: values
                    for key, values in numbers.items()
                    if not np.isnan(values).all()
                }
        if "radiation/infinity/time" in self:
            waves = self.radiation.infinity
            at_infinity = waves._vectors()
            found |= {"u": at_infinity.pop("time"), **at_infinity}
            if "h" in waves and ((self.modes.l == 2) & (self.modes.m == 2)).any():
                row = self.modes.row(2, 2)
                found["h_22"] = waves._open()["h"][row]
                found["h_22_error"] = np.full(found["u"].size, waves.h_error[row])
        if "orbits" in self and "samples/chi_held_out" in self and self.quantities:
            chi = np.where(found["held_out"][:, None], self.samples.chi_held_out, self.samples.chi)
            found = {name: np.repeat(values, chi.shape[1]) for name, values in found.items()}
            found["chi"] = chi.ravel()
            found |= {name: self.force[name].ravel() for name in self.quantities}
        return found

    def require_force(self) -> None:
        """Raises, with the reason, unless the file holds a finished mode sum."""
        name = self._name()
        if "force" not in self:
            if "l_max" not in self:
                reason = ", because its input lists single `modes`"
            else:
                has_redshift = "redshift" in self.observables
                gives = "waves, fluxes and the redshift" if has_redshift else "waves and fluxes"
                reason = f": it gives {gives}. On a geodesic, list `force` in its observables"
            raise ScalarforceError(f"{name} has no force{reason}")
        if self.status != "complete":
            raise ScalarforceError(f"{name} has no force yet: run its input again to finish it")

    def require_radiation(self) -> None:
        """Raises, with the reason, unless the file holds finished waves of any field."""
        name = self._name()
        if "radiation/infinity/psi" not in self:
            raise ScalarforceError(
                f"{name} has no radiation: that needs a run of the spectral solver"
                + ", with `waves` among its observables" * ("observables" in self)
            )
        if self.status != "complete":
            raise ScalarforceError(f"{name} has no waves yet: run its input again to finish it")

    def require_waves(self) -> None:
        """Raises, with the reason, unless the file holds finished gravitational waves."""
        name = self._name()
        if "radiation/infinity/h" not in self:
            raise ScalarforceError(
                f"{name} has no strain: that needs a run with `field: gravitational`"
                + " and `waves` among its observables" * ("observables" in self)
            )
        if self.status != "complete":
            raise ScalarforceError(f"{name} has no strain yet: run its input again to finish it")


def load(path: str | os.PathLike[str]) -> Output:
    """Opens an output, and warns if it is unfinished or has missed its tolerance."""
    output = open_output(path, "run")
    attrs = output.attrs
    if attrs["status"] != "complete":
        warnings.warn(f"{path} is unfinished: what is missing reads as NaN", stacklevel=2)
    elif not attrs["tolerance_met"]:
        warnings.warn(f"{path} missed its tolerance: {attrs['shortfall']}", ToleranceWarning, 2)
    return output


def load_survey(path: str | os.PathLike[str]) -> Output:
    """Opens an output of `scalarforce survey`, finished or not. docs/survey.md lists its names."""
    return open_output(path, "survey")


def _open_file(path: str | os.PathLike[str]) -> h5py.File:
    """Opens a file and holds no lock on it: on NFS a reader's lock blocks the writes of a run."""
    if not Path(path).is_file():
        raise ScalarforceError(f"there is no file {path}")
    # HDF5 refuses a second handle with other settings, so h5py's default is tried first.
    with suppress(OSError):
        file = h5py.File(os.path.abspath(path), "r")
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                fcntl.flock(file.id.get_vfd_handle(), fcntl.LOCK_UN)
        return file
    try:
        return h5py.File(os.path.abspath(path), "r", locking=False)
    except OSError as error:
        raise ScalarforceError(f"{path} cannot be read as HDF5: {error}") from error


def open_output(path: str | os.PathLike[str], *commands: str) -> Output:
    """Opens an output of one of these commands, or says what else the file is."""
    output = Output(_open_file(path))
    if refusal := _refusal(output.attrs, commands):
        output.close()
        raise ScalarforceError(f"{path} {refusal}")
    return output


def _refusal(attrs: dict[str, Any], commands: tuple[str, ...]) -> str | None:
    if attrs.get("program") != "scalarforce":
        return "is not an output of scalarforce"
    if attrs["command"] not in commands:
        wanted = " or ".join(f"`scalarforce {command}`" for command in commands)
        return f"is an output of `scalarforce {attrs['command']}`, not of {wanted}"
    if attrs["format_version"] > NEWEST_FORMAT:
        return f"has format version {attrs['format_version']}: upgrade this package"
    return None
