"""Packages that only an export needs."""

from importlib import import_module
from typing import Any


def require(package: str) -> Any:
    """The package, or an ImportError that says how to get it."""
    try:
        return import_module(package)
    except ModuleNotFoundError as error:
        if error.name != package:
            raise
        message = f"this export needs the package {package}\nhelp: pip install {package}"
        raise ModuleNotFoundError(message, name=package) from None
