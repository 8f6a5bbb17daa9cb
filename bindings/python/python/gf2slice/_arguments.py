"""The arguments that many calls share, checked and put in the form of the native module."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, SupportsIndex, TypeAlias, TypedDict

import numpy

from . import _foreign
from ._bare_field import BareField
from ._errors import Error
from ._foreign import Foreign

Path: TypeAlias = str | os.PathLike[str]
Definitions: TypeAlias = Mapping[str, str | SupportsIndex | Foreign]
Property: TypeAlias = Literal[
    "complete", "permutation", "involution", "2-to-1", "apn", "o-polynomial", "any"
]
Relation: TypeAlias = Literal["qm", "cpp"]
Notation: TypeAlias = Literal["plain", "latex", "sage", "magma"]
ElementStyle: TypeAlias = Literal["hex", "decimal", "power"]
Coefficients: TypeAlias = Literal["decimal", "hex"]


class Spelling(TypedDict, total=False):
    """How text is read, as `Field` describes it."""

    var: str
    gen: str
    coefficients: Coefficients | None


@dataclass(frozen=True, slots=True)
class Progress:
    """How far the current stage of a job has come: `done` of `total` units of work."""

    stage: str
    done: float
    total: float


Watcher: TypeAlias = Callable[[Progress], object]


def integer(value: SupportsIndex) -> int:
    """Takes the integers of NumPy, galois and Sage too, and refuses floats."""
    # An element of a large galois field is an array around one Python integer.
    return operator.index(
        value.item() if isinstance(value, numpy.ndarray) and not value.ndim else value
    )


def unsigned(name: str, value: SupportsIndex, bits: int, least: int = 0) -> int:
    number = integer(value)
    if number < least:
        raise Error(f"{name} must be at least {least}, not {number}")
    if number >> bits:
        raise Error(f"{name} must be less than 2^{bits}")
    return number


def optional(name: str, value: SupportsIndex | None, bits: int, least: int = 0) -> int | None:
    return None if value is None else unsigned(name, value, bits, least)


def number(value: Foreign, field: BareField) -> int:
    """An integer, or the bit pattern of a Sage element of this field."""
    return _foreign.bit_pattern(value, field) if _foreign.is_sage_element(value) else integer(value)


def element(value: Foreign, field: BareField) -> int:
    _foreign.doubt_galois(value, field)
    return within(number(value, field), field.degree)


def within(number: int, degree: int) -> int:
    # A negative number never shifts to 0.
    if number >> degree:
        raise Error(f"{number:#x} lies outside GF(2^{degree})")
    return number


def thread_count(threads: int | None) -> int | None:
    return optional("threads", threads, 16, least=1)


def job_options(
    threads: int | None, progress: Watcher | None
) -> tuple[int | None, Callable[[str, float, float], object] | None]:
    if progress is None:
        return thread_count(threads), None
    return thread_count(threads), lambda *state: progress(Progress(*state))


def asked(property: Property | None, on: str | None) -> Property:
    if property is not None:
        return property
    return "complete" if on is None else "permutation"


def strings(texts: str | Iterable[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)
