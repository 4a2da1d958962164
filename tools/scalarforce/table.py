"""The force on any bound orbit in the range of a table. docs/survey.md defines the model."""

import os
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import units
from ._core import TableModel
from .interrupts import batches
from .output import Output, Real, ScalarforceError, open_output

UNITS = {"p": units.GEOMETRIC, "e": units.PLAIN, "chi": units.ANGLE}


class TableValues(NamedTuple):
    """The regular field and the force F_α = ∇_α Φ^R."""

    Phi: Real
    F_t: Real
    F_r: Real
    F_phi: Real


class ForceValues(NamedTuple):
    """The force of a field that has no Φ."""

    F_t: Real
    F_r: Real
    F_phi: Real


class MeanValues(NamedTuple):
    """The mean gravitational fluxes, and the redshift."""

    energy_flux_infinity: Real
    angular_momentum_flux_infinity: Real
    energy_flux_horizon: Real
    angular_momentum_flux_horizon: Real
    redshift: Real


class Table:
    """The model of a finished survey. Call it with p, e and χ, which broadcast as in NumPy.

    `error` gives, by name, each quantity's error relative to its peak over the orbit.
    """

    def __init__(self, file: Output | TableModel) -> None:
        self._model = _read(file, "the table", None) if isinstance(file, Output) else file
        self.field = self._model.field()
        self.gap, self.p_max, self.e_min, self.e_max = self._model.limits()
        self.error: dict[str, float] = dict(self._model.errors())

    def __repr__(self) -> str:
        kind = "table" if self.field == "scalar" else f"{self.field} table"
        return (
            f"<{kind} with e from {self.e_min:g} to {self.e_max:g}, "
            f"and p from 6 + 2e + {self.gap:g} to {self.p_max:g}>"
        )

    def contains(self, p: ArrayLike, e: ArrayLike) -> NDArray[np.bool_]:
        """Whether each orbit is in the range."""
        orbits, shape = _rows(p=p, e=e)
        return self._contains(orbits).reshape(shape)

    def _contains(self, points: Real) -> NDArray[np.bool_]:
        inside = np.empty(len(points), bool)
        for rows in batches(len(points)):
            inside[rows] = np.frombuffer(self._model.contains(points[rows, :2].tobytes()), bool)
        return inside

    def __call__(
        self, p: ArrayLike, e: ArrayLike, chi: ArrayLike | None = None
    ) -> TableValues | Any:
        """Gives `TableValues`, or `ForceValues` if the field has no Φ. A table of mean fluxes needs
        no χ, and gives `MeanValues`, with NaN for any that its survey has left out.

        Raises if any orbit is outside the range: the model is never extrapolated.
        """
        has_means = bool(self.error.keys() & set(MeanValues._fields))
        if chi is None and not has_means:
            raise ScalarforceError("the force needs chi as well as p and e")
        points, shape = _rows(p=p, e=e, chi=0 if chi is None else chi)
        for bad_p, bad_e, _ in points[~self._contains(points)][:1]:
            raise ScalarforceError(f"p = {bad_p}, e = {bad_e} is outside the {repr(self)[1:-1]}")
        if not np.isfinite(points[:, 2]).all():
            raise ScalarforceError("chi is not finite")
        values = np.empty((len(points), len(self.error)))
        by_orbit = np.lexsort(points[:, :2].T)
        for rows in (by_orbit[places] for places in batches(len(points))):
            found = np.frombuffer(self._model.lookup(points[rows].tobytes()))
            values[rows] = found.reshape(len(rows), len(self.error))
        kind: Any = TableValues if "Phi" in self.error else ForceValues
        kind = MeanValues if chi is None or "F_r" not in self.error else kind
        columns, absent = dict(zip(self.error, values.T, strict=True)), np.full(len(points), np.nan)
        return kind(*(columns.get(name, absent).reshape(shape) for name in kind._fields))


def load_table(path: str | os.PathLike[str] | None = None, *, field: str | None = None) -> Table:
    """Reads a finished output of `scalarforce survey`, or else the built-in table of a field.

    `field` is `scalar` or `electromagnetic`. By default it is the file's own, or the scalar.
    """
    if path is None:
        return Table(TableModel.built_in(field))
    with open_output(path, "survey") as file:
        if file.status != "complete":
            raise ScalarforceError(f"{path} lacks some orbits: run its survey again to finish it")
        return Table(_read(file, str(path), field))


def _read(file: Output, name: str, field: str | None) -> TableModel:
    return TableModel.read(file, file._open().file.id.get_filesize(), name, field)


def _rows(**columns: ArrayLike) -> tuple[Real, tuple[int, ...]]:
    """The columns side by side, and the shape to which they broadcast."""
    arrays = np.broadcast_arrays(
        *(units.numbers(x, name, UNITS[name]) for name, x in columns.items())
    )
    return np.stack([array.ravel() for array in arrays], axis=1), arrays[0].shape
