"""The force and inspirals, computed in this process. The keywords are those of docs/input.md."""

import json
import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any, NamedTuple

from . import _core, interrupts, units
from .image import image_of, open_image
from .output import ScalarforceError, ToleranceWarning
from .progress import reporter
from .results import InspiralResult, Result
from .table import Table, load_table

# By the last part of a key. All others are in units of the hole's mass, or have none.
UNITS = {"chi": units.ANGLE, "chi0": units.ANGLE, "phi": units.ANGLE, "v_inf": units.SPEED}
# An invariant comes from differences of the force, which cost it several digits.
INVARIANT_TOLERANCE = 1e-8


def compute(*, threads: int | None = None, progress: bool = True, **keys: Any) -> Result:
    """Does what `scalarforce run` does, with the same bits, and keeps the output in memory.

    >>> result = compute(orbit={"p": 7.2, "e": 0.5}, tolerance=1e-8)
    >>> result.force.F_r, result.error.F_r, result.trajectory.chi

    Args:
        threads: By default, the cores that this process may use.
        progress: Whether long work shows its progress on standard error.
        keys: The keys of an input, such as `orbit`, `samples`, `tolerance`, `field`, `epsilon`
            and `observables`. A section is a dictionary, a list is any sequence or array, and None
            is the default. An angle, and `v_inf`, may be an astropy quantity.

    Raises ScalarforceError on a bad input, or for lack of memory or threads. Gives a
    ToleranceWarning if the bars stay too wide.
    """
    threads = _checked(threads)
    with _watching(progress) as report:
        result = _core.run(
            _as_input(keys), threads, report, lambda made: Result(open_image(image_of(made)))
        )
    if not result.tolerance_met:
        warnings.warn(f"the tolerance was missed: {result.shortfall}", ToleranceWarning, 2)
    return result


def compute_inspiral(
    *, table: Table | str | os.PathLike[str] | None = None, progress: bool = True, **keys: Any
) -> InspiralResult:
    """Does what `scalarforce inspiral` does, and gives what `load_inspiral` would.

    >>> track = compute_inspiral(orbit={"p": 12, "e": 0.5}, epsilon=0.01)
    >>> track.t, track.p, track.e

    Args:
        table: A table, or the output of a survey. By default, the built-in one.
        progress: Whether long work shows its progress on standard error.
        keys: The keys of an inspiral's input, such as `orbit`, `epsilon`, `force` and `t_max`.
    """
    if table is not None and not isinstance(table, Table):
        table = load_table(table)
    model = table._model if table else None
    with _watching(progress) as report:
        track = _core.inspiral(
            _as_input(keys), model, report, lambda made: InspiralResult.from_image(image_of(made))
        )
    if track.stop_reason not in ("separatrix", "horizon", "t_max"):
        warnings.warn(
            f"the orbit left the table at its {track.stop_reason}, before it came to the "
            "separatrix: start further inside the table, or make a wider one",
            stacklevel=2,
        )
    return track


class Invariant(NamedTuple):
    """A number that no gauge changes, and its error bar."""

    value: float
    error: float


def periastron_advance(
    r: float, field: str = "scalar", *, tolerance: float | None = None, threads: int | None = None
) -> Invariant:
    """ρ in (Ω_r/Ω)² = 1 − 6x + ερ, for nearly circular orbits at x = 1/r, with r ≥ 6.

    Here x = (MΩ)^{2/3} for a charge, and ((M + μ)Ω)^{2/3} for a mass. `tolerance` is that of the
    runs for the force, whose differences give ρ, and `threads` is as for `compute`.
    """
    return _invariant(units.number(r, "r", units.GEOMETRIC), field, tolerance, threads)


def isco_shift(
    field: str = "scalar", *, tolerance: float | None = None, threads: int | None = None
) -> Invariant:
    """The fractional change per unit ε of the innermost stable orbit's MΩ, or a mass's (M + μ)Ω.

    The keywords are those of `periastron_advance`.
    """
    return _invariant(None, field, tolerance, threads)


def _invariant(
    r: float | None, field: str, tolerance: float | None, threads: int | None
) -> Invariant:
    # The orbit only makes this a whole input. Each run has one of its own.
    tolerance = INVARIANT_TOLERANCE if tolerance is None else tolerance
    keys = {"field": field, "orbit": {"p": 10, "e": 0.1}, "tolerance": tolerance}
    with _watching(False) as report:
        image = _core.invariant(_as_input(keys), r, _checked(threads), report, image_of)
    with open_image(image) as file:
        return Invariant(float(file.attrs["value"]), float(file.attrs["error"]))


def _checked(threads: int | None) -> int | None:
    if threads is None:
        return None
    if isinstance(threads, bool) or not isinstance(threads, Integral) or not 0 < threads < 2**16:
        raise ScalarforceError(f"threads = {threads!r}, but it must be a whole number from 1 up")
    return int(threads)


@contextmanager
def _watching(progress: bool) -> Iterator[Callable[[str, float], None]]:
    """What the Rust calls now and then, to show its progress and to hear of Ctrl-C."""
    check = interrupts.listener()
    with reporter(progress) as show:

        def report(stage: str, fraction: float) -> None:
            check()
            show(stage, fraction)

        try:
            yield report
        except MemoryError as error:
            raise ScalarforceError(
                "the process has run out of memory\nhelp: give it more, or take fewer samples"
            ) from error


def _as_input(keys: dict[str, Any]) -> str:
    """JSON, which is YAML too, and holds a double exactly."""
    try:
        return json.dumps(_plain(keys, ""), ensure_ascii=False)
    except (TypeError, RecursionError) as error:
        raise ScalarforceError(f"this is no input: {error}") from None


def _plain(value: Any, key: str) -> object:
    """The value of this dotted key, in the types that JSON has."""
    if value is None or type(value) in (float, int, bool) or isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return {name: _plain(one, f"{key}.{name}".lstrip(".")) for name, one in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(one, key) for one in value]
    unit = UNITS.get(key.rpartition(".")[2].lower(), units.GEOMETRIC)
    value = units.without_unit(value, key, unit)
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if hasattr(value, "tolist") and type(plain := value.tolist()) is not type(value):
        return _plain(plain, key)
    raise TypeError(f"{value!r} is not a real number, a text, a list or a dictionary")
