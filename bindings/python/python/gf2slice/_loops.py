"""The sets of loops and the constants in them, from Python's values to the library's."""

import itertools
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any, TypeAlias

from . import _foreign, _native
from ._arguments import integer
from ._bare_field import BareField
from ._errors import Error
from ._foreign import Foreign

Values: TypeAlias = str | Iterable[Foreign]
Loops: TypeAlias = Mapping[str, Values]

_MOST_LISTED = 1 << 20


@dataclass(frozen=True)
class Loop:
    name: str
    source: Foreign
    """What the caller gave, with an iterator run out."""
    field: BareField | None
    values: _native.Values

    def __reduce__(self) -> tuple[Any, ...]:
        return read, (self.name, self.source, self.field)


def read(name: str, source: Values, field: BareField | None) -> Loop:
    """One loop of a job. `field` is None in a loop over fields."""
    if isinstance(source, str):
        return Loop(name, source, field, _native.Values.of_text(source))
    if isinstance(source, range) and source.step == 1:
        return Loop(name, source, field, _native.Values.of_range(source.start, source.stop - 1))
    if _foreign.is_field(source):
        if field is None:
            raise Error("a loop over fields cannot use the elements of one: give text")
        _foreign.check_same(source, field)
        return Loop(name, source, field, _native.Values.of_field())
    if not isinstance(source, Iterable) or isinstance(source, Set | Mapping):
        raise TypeError(f'the set of `{name}` must be a list, a range or text such as "nonzero"')
    listed: list[Foreign] = list(itertools.islice(source, _MOST_LISTED + 1))
    if len(listed) > _MOST_LISTED:
        raise Error(f"the list of `{name}` has more than 2^20 values")
    if not all(map(_is_plain, listed)):
        constants = [constant(value, field) for value in listed]
        return Loop(name, listed, field, _native.Values.of_constants(constants))
    numbers = list(map(integer, listed))
    if isinstance(source, range):
        return Loop(name, source, field, _native.Values.of_numbers(numbers, may_be_elements=False))
    may_be_elements = bool(numbers) and min(numbers) >= 0
    return Loop(name, numbers, field, _native.Values.of_numbers(numbers, may_be_elements))


def constant(value: Foreign, field: BareField | None) -> _native.Constant:
    """Text, an element of Sage, or a number that serves as an integer or as a bit pattern."""
    if isinstance(value, str):
        return _native.Constant.of_text(value)
    if _foreign.is_sage_element(value):
        return _native.Constant.of_element(_foreign.bit_pattern(value, field))
    _foreign.doubt_galois(value, field)
    return _native.Constant.of_number(integer(value))


def _is_plain(value: object) -> bool:
    is_element = _foreign.is_sage_element(value) or _foreign.is_galois_field(type(value))
    return not is_element and not isinstance(value, str)
