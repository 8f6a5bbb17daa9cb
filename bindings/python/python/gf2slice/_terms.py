"""Sparse polynomials that are given by their coefficients and exponents, and tests of them."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy
from numpy.typing import NDArray

from . import _arrays, _native
from ._arguments import Property, job_options, optional
from ._arrays import Array
from ._bare_field import BareField
from ._errors import Error, UndecidedError
from ._foreign import Foreign
from ._formula import Formula

if TYPE_CHECKING:
    from ._field import Field

# The outcomes of the native module. It gives 0 for a candidate that fails.
_HOLDS, _UNDECIDED = 1, 2


class TermChecker:
    """Tests one property of many polynomials, each a sum of terms c x^e, without compiling them.

    Terms may come in any order, share an exponent, or have the coefficient 0. An exponent is from
    0 to 2^128 - 1, and x^0 is 1. `property` and `effort` are those of `Field.check`. Threads may
    share a checker.
    """

    __slots__ = ("_effort", "_field", "_native", "_property")

    def __init__(
        self, field: Field, property: Property = "complete", *, effort: int | None = None
    ) -> None:
        if not isinstance(field, BareField):
            raise TypeError(f"expected a gf2slice.Field, not {type(field).__name__}")
        self._field, self._property, self._effort = field, property, effort
        self._native = _native.TermChecker(field._native, property, optional("effort", effort, 32))

    @property
    def field(self) -> Field:
        """The field."""
        return self._field

    def check(self, coefficients: Foreign, exponents: Foreign) -> bool:
        """Whether one polynomial has the property. Lists or tuples of `int` are the fastest.

        In a field too large to visit it may raise `UndecidedError`.
        """
        outcome = None
        if type(coefficients) in (list, tuple) and type(exponents) in (list, tuple):
            outcome = self._native.check(list(coefficients), list(exponents))
        if outcome is None:
            outcome = self._native.check(*_lists(self._field, coefficients, exponents))
        if outcome == _UNDECIDED:
            raise UndecidedError("no exact method settled the candidate")
        return outcome == _HOLDS

    def check_many(
        self,
        coefficients: Foreign,
        exponents: Foreign,
        *,
        undecided: bool | None = None,
        threads: int | None = None,
    ) -> NDArray[numpy.bool_]:
        """For each row of the arrays, whether that polynomial has the property.

        The arrays are broadcast, so one row of exponents may serve every candidate. Pad a short
        candidate with terms whose coefficient is 0. One that no exact method settles raises
        `UndecidedError`, unless `undecided` gives the answer to put in its place. By default there
        is a thread for each core.
        """
        arrays = _read(self._field, coefficients, exponents)
        try:
            shape = numpy.broadcast_shapes(*(array.shape for array in arrays))
        except ValueError:
            shape = ()
        if len(shape) != 2:
            raise Error(f"expected a row of terms for each candidate, but {_shapes(*arrays)}")
        first, second = (_words(numpy.broadcast_to(array, shape)) for array in arrays)
        codes = self._native.check_many(first, second, shape[0], job_options(threads, None))
        outcomes = numpy.frombuffer(codes, numpy.uint8)
        if undecided is None and _UNDECIDED in codes:
            raise UndecidedError(
                f"no exact method settled {codes.count(_UNDECIDED)} candidate(s), the first in row "
                f"{codes.index(_UNDECIDED)}; undecided=True or False gives those an answer"
            )
        answers: NDArray[numpy.bool_] = outcomes >= _HOLDS if undecided else outcomes == _HOLDS
        return answers

    def __repr__(self) -> str:
        return f"TermChecker({self._field!r}, {self._property!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(TermChecker, effort=self._effort), (self._field, self._property)


def polynomial(self: Field, coefficients: Foreign, exponents: Foreign) -> Formula:
    """The formula that is the sum of `coefficients[i]` x^`exponents[i]`."""
    coefficients, exponents = _lists(self, coefficients, exponents)
    return Formula(self, self._native.sum_terms(list(zip(exponents, coefficients, strict=True))))


def check_many(
    self: Field,
    coefficients: Foreign,
    exponents: Foreign,
    *,
    property: Property = "complete",
    effort: int | None = None,
    undecided: bool | None = None,
    threads: int | None = None,
) -> NDArray[numpy.bool_]:
    """For each row of the arrays, whether its `polynomial` has the property.

    This is `TermChecker.check_many`. Keep a `TermChecker` if there are many small calls.
    """
    checker = TermChecker(self, property, effort=effort)
    return checker.check_many(coefficients, exponents, undecided=undecided, threads=threads)


def _read(field: Field, coefficients: Foreign, exponents: Foreign) -> tuple[Array, Array]:
    elements = _arrays.integers(coefficients, field, field.degree)
    _arrays.check_range(elements, field.degree)
    return elements, _arrays.naturals("an exponent", exponents, 128)


def _lists(field: Field, coefficients: Foreign, exponents: Foreign) -> tuple[list[int], list[int]]:
    """The terms of one polynomial, as plain integers."""
    first, second = _read(field, coefficients, exponents)
    if first.ndim != 1 or first.shape != second.shape:
        raise Error(f"expected two lists of one length, but {_shapes(first, second)}")
    return first.tolist(), second.tolist()


def _shapes(coefficients: Array, exponents: Array) -> str:
    return (
        f"the coefficients have the shape {coefficients.shape}, and the exponents {exponents.shape}"
    )


def _words(array: Array) -> _native._Numbers:
    is_wide = array.dtype.kind == "O"
    if is_wide:
        array = numpy.stack([array & (1 << 64) - 1, array >> 64], axis=-1)
    return _arrays.words(array), is_wide
