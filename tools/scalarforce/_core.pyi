"""The Rust library, from src/python. Arrays cross as the bytes of their doubles, row by row."""

import os
from collections.abc import Callable
from typing import TypeAlias, TypeVar, final

from .output import Output

_Array: TypeAlias = tuple[str, bytearray]
_Contents: TypeAlias = tuple[
    list[tuple[str, str, list[int], _Array]], list[tuple[str, str, str | _Array]]
]
_Report: TypeAlias = Callable[[str, float], None]
_T = TypeVar("_T")

VERSION: str

@final
class Geodesic:
    def __new__(cls, p: float, e: float) -> Geodesic: ...
    def points(self, name: str, values: bytes) -> bytearray: ...

@final
class TableModel:
    def __new__(cls, packed: bytes, name: str) -> TableModel: ...
    @staticmethod
    def built_in(field: str | None) -> TableModel: ...
    @staticmethod
    def read(output: Output, size: int, name: str, field: str | None) -> TableModel: ...
    def field(self) -> str: ...
    def limits(self) -> list[float]: ...
    def errors(self) -> list[tuple[str, float]]: ...
    def contains(self, orbits: bytes) -> bytearray: ...
    def lookup(self, points: bytes) -> bytearray: ...

def inspiral(
    keywords: str, table: TableModel | None, report: _Report, receive: Callable[[_Contents], _T]
) -> _T: ...
def interrupts() -> int: ...
def invariant(
    keywords: str,
    r: float | None,
    threads: int | None,
    report: _Report,
    receive: Callable[[_Contents], _T],
) -> _T: ...
def run(
    keywords: str, threads: int | None, report: _Report, receive: Callable[[_Contents], _T]
) -> _T: ...
def save(path: str | os.PathLike[str], contents: bytes) -> None: ...
