"""The sets of loops, as the text that the library reads."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from . import _foreign, _text
from ._arguments import integer
from ._errors import Error
from ._foreign import Foreign

if TYPE_CHECKING:
    from ._field import Field

Values: TypeAlias = str | Iterable[Foreign]
Loops: TypeAlias = Mapping[str, Values]

_MOST_LISTED = 1 << 20


@dataclass(frozen=True)
class Loop:
    name: str
    text: str
    """The set. Plain numbers are integers here."""
    values: object = None
    """What the caller gave, with an iterator run out."""
    bit_patterns: str | None = None
    """For a list of plain numbers that may be elements too, their text as such."""


def read(name: str, values: Values, field: Field | None) -> Loop:
    if isinstance(values, str):
        return Loop(name, values)
    if isinstance(values, range) and values.step == 1:
        return Loop(name, f"{values.start}..{values.stop - 1}")
    if _foreign.is_field(values):
        if field is None:
            raise Error("a loop over fields cannot use the elements of one: give text")
        _foreign.check_same(values, field)
        return Loop(name, "field", values)
    if not isinstance(values, Iterable) or isinstance(values, Set | Mapping):
        raise TypeError(f'the set of `{name}` must be a list, a range or text such as "nonzero"')
    listed: list[Foreign] = list(itertools.islice(values, _MOST_LISTED + 1))
    if len(listed) > _MOST_LISTED:
        raise Error(f"the list of `{name}` has more than 2^20 values")
    if not all(map(_is_plain, listed)):
        return Loop(name, _list(_text.constant(value, field) for value in listed), listed)
    numbers = list(map(integer, listed))
    may_be_elements = numbers and min(numbers) >= 0 and not isinstance(values, range)
    bit_patterns = _list(map(hex, numbers)) if may_be_elements else None
    return Loop(name, _integers(numbers), None, bit_patterns)


def _is_plain(value: object) -> bool:
    is_element = _foreign.is_sage_element(value) or _foreign.is_galois_field(type(value))
    return not is_element and not isinstance(value, str)


def _integers(numbers: list[int]) -> str:
    if not numbers:
        return "1..0"
    if all(b == a + 1 for a, b in itertools.pairwise(numbers)):
        return f"{numbers[0]}..{numbers[-1]}"
    # A list of 0 and 1 alone would be read as elements.
    return _list([_text.only_integer(numbers[0]), *map(str, numbers[1:])])


def _list(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"
