"""With QUICK=1 a benchmark only shows that it runs: its cases are few and coarse."""

import os
from collections.abc import Iterable
from typing import TypeVar

QUICK = os.environ.get("QUICK") == "1"
T = TypeVar("T")


def cases(every: Iterable[T], quick: int = 1) -> list[T]:
    """All of them, or in the quick form the first few."""
    return list(every)[: quick if QUICK else None]
