"""The one way in which this package writes a file."""

import os
from pathlib import Path

from . import _core


def write(path: str | os.PathLike[str], contents: bytes) -> None:
    """Replaces the file as the program does, and makes its folder if need be.

    It keeps its permissions, a failure leaves it as it was, and a job that is writing it is
    not disturbed: that raises ScalarforceError.
    """
    Path(os.path.realpath(path)).parent.mkdir(parents=True, exist_ok=True)
    _core.save(path, contents)
