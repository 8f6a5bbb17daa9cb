"""The methods of `Field` that compute with single elements.

The native functions take plain integers of the field at once, and give None for anything else.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, SupportsIndex

from . import _foreign, _native
from ._arguments import element, integer, unsigned
from ._bare_field import BareField
from ._foreign import Foreign


def _converted(
    operation: Callable[..., Any], field: BareField, elements: list[Foreign], *numbers: int
) -> Any:
    """The operation on elements of any kind. Those of Sage give one of Sage."""
    value = operation(field._native, *(element(a, field) for a in elements), *numbers)
    return _foreign.exporter(field, elements)(value)


def mul(self: BareField, a: Foreign, b: Foreign) -> Any:
    """The product of two elements. The sum of two bit patterns is `a ^ b`."""
    value = _native.mul(self._native, a, b)
    return _converted(_native.mul, self, [a, b]) if value is None else value


def div(self: BareField, a: Foreign, b: Foreign) -> Any:
    """a/b, with a/0 = 0."""
    value = _native.div(self._native, a, b)
    return _converted(_native.div, self, [a, b]) if value is None else value


def inverse(self: BareField, a: Foreign) -> Any:
    """1/a, with 1/0 = 0."""
    value = _native.inverse(self._native, a)
    return _converted(_native.inverse, self, [a]) if value is None else value


def pow(self: BareField, a: Foreign, exponent: SupportsIndex) -> Any:
    """a^exponent, for an exponent of any size and sign. 0^0 is 1, and any other power of 0 is 0."""
    exponent = integer(exponent)
    value = _native.power(self._native, a, exponent)
    return _converted(_native.power, self, [a], exponent) if value is None else value


def trace(self: BareField, a: Foreign, m: SupportsIndex = 1) -> Any:
    """The trace of an element onto GF(2^m), for m dividing n."""
    m = unsigned("m", m, 32, least=1)
    value = _native.trace(self._native, a, m)
    return _converted(_native.trace, self, [a], m) if value is None else value


def norm(self: BareField, a: Foreign, m: SupportsIndex) -> Any:
    """The norm of an element onto GF(2^m), for m dividing n."""
    m = unsigned("m", m, 32, least=1)
    value = _native.norm(self._native, a, m)
    return _converted(_native.norm, self, [a], m) if value is None else value
