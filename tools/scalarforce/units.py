"""Numbers from a caller, which may be astropy quantities. Astropy itself is not needed."""

from typing import Any, NamedTuple

import numpy as np

from .output import Real, ScalarforceError


class Unit(NamedTuple):
    """What an argument is counted in: astropy's name for that, and how to say what it takes."""

    name: str
    wanted: str


PLAIN = Unit("", "a plain number")
ANGLE = Unit("rad", "an angle")
TURNS = Unit("cycle", "a number of turns, or an angle")
SPEED = Unit("299792458 m/s", "a speed")
MASS = Unit("solMass", "a mass")
DISTANCE = Unit("Mpc", "a length")
GEOMETRIC = Unit(
    "", "a plain number, in units of G = c = M = 1: divide a time by GM/c³, or a length by GM/c²"
)

# GM/c³ of the IAU's nominal Sun, and the time that light takes for a megaparsec.
SOLAR_MASS_SECONDS = 1.3271244e20 / 299_792_458**3
MEGAPARSEC_SECONDS = 1e6 * 648_000 / np.pi * 149_597_870_700 / 299_792_458


def without_unit(value: Any, name: str, unit: Unit) -> Any:
    """A quantity as numbers in this unit, and anything that has no unit as it is.

    A dimensionless quantity, such as a ratio of two masses, counts as a plain number.
    """
    own: Any = getattr(value, "unit", None)
    if hasattr(own, "is_equivalent"):
        for target in ("", unit.name):
            if own.is_equivalent(target):
                return own.to(target, np.asarray(value, float))
        raise ScalarforceError(f"{name} is in {own}, but it must be {unit.wanted}")
    # NumPy would drop the units of pint and unyt, and those of its own times.
    is_foreign = hasattr(value, "units") and hasattr(value, "to")
    if is_foreign or getattr(getattr(value, "dtype", None), "kind", None) in ("m", "M"):
        raise ScalarforceError(
            f"{name} has a unit that is not astropy's, and it must be {unit.wanted}"
        )
    return value


def numbers(value: Any, name: str, unit: Unit) -> Real:
    """An array of any shape. Each item of a list may have a unit of its own."""

    def plain(item: Any) -> Any:
        item = without_unit(item, name, unit)
        is_list = isinstance(item, list | tuple) or getattr(item, "dtype", None) == np.dtype("O")
        if not is_list or getattr(item, "ndim", 1) == 0:
            return item
        return [one if type(one) is float else plain(one) for one in item]

    items = plain(value)
    try:
        return np.asarray(items, float)
    except (TypeError, ValueError) as error:
        raise ScalarforceError(f"{name} must be {unit.wanted} ({error})") from None


def number(value: Any, name: str, unit: Unit) -> float:
    array = numbers(value, name, unit)
    if array.size != 1:
        raise ScalarforceError(f"{name} must be one number, and there are {array.size}")
    return float(array.item())
