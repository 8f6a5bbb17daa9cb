"""Look-up tables in files, as people and programs write them."""

import pathlib
from dataclasses import dataclass
from typing import Literal, TypeAlias

from . import _native
from ._arguments import Path, optional
from ._errors import warn

Radix: TypeAlias = Literal["hex", "decimal", "binary"]
Layout: TypeAlias = Literal[
    "list", "pairs", "reversed-pairs", "grid", "bits", "reversed-bits", "des"
]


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
    layout: Layout | None = None,
    degree: int | None = None,
    output_bits: int | None = None,
) -> list[int]:
    """The one table of a file: a list, a grid, points with their values, rows of bits or packed hex.

    - `radix`: the base of numbers without a prefix.
    - `layout`: how the numbers make a table, where they can be read in several ways.
    - `degree`: n, which settles whether rows are parts of one table.
    - `output_bits`: the bits of a value, if that is not n.
    """
    return _read(path, False, radix, layout, degree, output_bits)[0].values


def read_tables(
    path: Path,
    *,
    radix: Radix | None = None,
    layout: Layout | None = None,
    degree: int | None = None,
    output_bits: int | None = None,
) -> list[ListedTable]:
    """The tables of a file: nested lists, a list a line, or `name,packed hex` lines."""
    return _read(path, True, radix, layout, degree, output_bits)


def read_anf(path: Path, *, degree: int | None = None) -> list[int]:
    """The table of a function whose coordinates are the lines of a file, in algebraic normal form.

    The first line and the first variable are the lowest bits. `degree` is the number of variables.
    """
    source = pathlib.Path(path).read_bytes()
    values, skipped = _native.read_anf(source, optional("degree", degree, 32, least=1))
    _warn_of_skipped(path, skipped)
    return values


def _read(
    path: Path,
    many: bool,
    radix: Radix | None,
    layout: Layout | None,
    degree: int | None,
    output_bits: int | None,
) -> list[ListedTable]:
    sizes = optional("degree", degree, 32, least=1), optional("output_bits", output_bits, 32, 1)
    source = pathlib.Path(path).read_bytes()
    tables, skipped, notes = _native.read_tables(source, many, radix, layout, *sizes)
    _warn_of_skipped(path, skipped)
    warn((f"{path}: {note}" for note in notes), UserWarning)
    return [ListedTable(*table) for table in tables]


def _warn_of_skipped(path: Path, skipped: list[int]) -> None:
    warn(
        (f"line {line} of {path} was skipped as a title or as code" for line in skipped),
        UserWarning,
    )
