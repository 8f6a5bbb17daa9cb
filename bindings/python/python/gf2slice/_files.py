"""Look-up tables in files, as people and programs write them."""

import pathlib
from dataclasses import dataclass
from typing import Literal, TypeAlias

from . import _native
from ._arguments import Path, optional
from ._errors import warn

Radix: TypeAlias = Literal["hex", "decimal", "binary"]


@dataclass(frozen=True, slots=True)
class ListedTable:
    """One of the tables of a file."""

    name: str | None
    """The label or the variable that stands before it."""
    values: list[int]


def read_table(
    path: Path,
    *,
    radix: Radix | None = None,
    degree: int | None = None,
    output_bits: int | None = None,
) -> list[int]:
    """The one table of a file: a list, an array in source code, or packed hex.

    - `radix`: the base of numbers without a prefix.
    - `degree`: n, which settles whether rows are parts of one table.
    - `output_bits`: the bits of a value, if that is not n.
    """
    return _read(path, False, radix, degree, output_bits)[0].values


def read_tables(
    path: Path,
    *,
    radix: Radix | None = None,
    degree: int | None = None,
    output_bits: int | None = None,
) -> list[ListedTable]:
    """The tables of a file: nested lists, a list a line, or `name,packed hex` lines."""
    return _read(path, True, radix, degree, output_bits)


def _read(
    path: Path, many: bool, radix: Radix | None, degree: int | None, output_bits: int | None
) -> list[ListedTable]:
    sizes = optional("degree", degree, 32, least=1), optional("output_bits", output_bits, 32, 1)
    tables, skipped = _native.read_tables(pathlib.Path(path).read_bytes(), many, radix, *sizes)
    warn(
        (f"line {line} of {path} was skipped as a title or as code" for line in skipped),
        UserWarning,
    )
    return [ListedTable(*table) for table in tables]
