"""The field, from which every job starts."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import Any, SupportsIndex

from . import (
    _analysis,
    _arithmetic,
    _arrays,
    _equivalence,
    _families,
    _foreign,
    _jobs,
    _native,
    _reading,
    _terms,
)
from ._arguments import ElementStyle, Notation, element, integer, unsigned
from ._bare_field import BareField
from ._errors import Error
from ._families import Member
from ._foreign import Foreign
from ._loops import Loop


class Field(BareField):
    """GF(2^n), for n from 1 to 128. Bit i of an element is its coefficient of t^i.

    Give the degree, for the default modulus (the Conway polynomial where one is known), or any
    irreducible modulus: 0x11b or "x^8+x^4+x^3+x+1". A Sage field or a galois class brings its own.

    Where a method takes text, `let` names integers, elements, parts of formulas and functions, as
    in `{"m": 8, "v": "Norm(g, m)", "L(x)": "x^2 + x"}`. `var` and `gen` are other names for x
    and g. With `coefficients="decimal"` or `"hex"`, bare numbers are bit patterns in that base.
    """

    __slots__ = ()

    def __init__(
        self,
        degree: SupportsIndex | Foreign | None = None,
        *,
        modulus: str | SupportsIndex | Foreign | None = None,
    ) -> None:
        if _foreign.is_field(degree) or _foreign.is_sage_parent(degree):
            if modulus is not None:
                raise TypeError("a field of Sage or galois has its own modulus")
            degree, modulus = None, _foreign.modulus(degree)
        if _foreign.is_polynomial(modulus):
            terms = _foreign.terms(modulus, None) if _is_binary(modulus) else {}
            if not terms or any(len(powers) > 1 or powers[0] > 128 for powers in terms):
                raise Error(
                    "a modulus is a polynomial over GF(2) in one variable, up to degree 128"
                )
            modulus = sum(1 << exponent for (exponent,) in terms)
        if modulus is not None:
            self._native = _native.Field.of_modulus(
                modulus if isinstance(modulus, str) else hex(integer(modulus))
            )
            if degree is not None and integer(degree) != self.degree:
                raise Error(f"the modulus has degree {self.degree}, not {degree}")
        elif degree is not None:
            self._native = _native.Field.of_degree(unsigned("the degree", degree, 32, least=1))
        else:
            raise TypeError("a field needs a degree or a modulus")

    @property
    def primitive_element(self) -> int:
        """The smallest element of order 2^n - 1. It is `g` exactly if the modulus is primitive."""
        return self._native.primitive_element()

    @property
    def dtype(self) -> _arrays.DType:
        """The narrowest unsigned type for the elements; `object`, for Python's int, if n > 64."""
        return _arrays.narrowest(self.degree)

    # Each kind of job has a module of its own.
    mul = _arithmetic.mul
    div = _arithmetic.div
    inverse = _arithmetic.inverse
    pow = _arithmetic.pow
    trace = _arithmetic.trace
    norm = _arithmetic.norm
    element = _reading.element
    formula = _reading.formula
    tuple_map = _reading.tuple_map
    compile = _reading.compile
    polynomial = _terms.polynomial
    check_many = _terms.check_many
    check = _analysis.check
    expand = _analysis.expand
    profile = _analysis.profile
    whole_table = _analysis.whole_table
    equivalent = _equivalence.equivalent
    classify = _equivalence.classify
    search = _jobs.search

    def format_element(
        self, value: Foreign, notation: Notation = "plain", elements: ElementStyle = "hex"
    ) -> str:
        """An element as text."""
        return self._native.format_element(element(value, self), (notation, elements))

    def to_sage(self, values: Foreign, field: Foreign) -> Foreign:
        """A bit pattern as an element of a Sage field with this modulus, or many as a list."""
        export, array = _foreign.importer(field, self), _arrays.integers(values, self, self.degree)
        _arrays.check_range(array, self.degree)
        return _foreign.exported(array.tolist(), export)

    def families(self) -> dict[str, list[int]]:
        """The families that this field has, each with the subfield degrees m that it admits."""
        return {name: sizes for name, sizes in _native.family_sizes(self._native) if sizes}

    def family(self, name: str, /, *, seed: int = 0, **parameters: Foreign) -> Member:
        """The member of a family with these parameters. Those left out are drawn from `seed`.

        A parameter is a number, or text that may use those before it. The family "lift" takes
        its linearized polynomial as `L="x + Tr(x, 2, m)"` or by the coefficients a0, a1, ...
        """
        given, export = _families.read(self, parameters), _foreign.exporter(self, parameters)
        return _families.member(self, name, given, unsigned("seed", seed, 64), export)

    def members(self, name: str, /, **parameters: Foreign) -> Iterator[Member]:
        """Every member of a family that has these parameters."""
        sets = _native.ParameterSets(self._native, name, _families.read(self, parameters))
        export = _foreign.exporter(self, parameters)
        return (_families.member(self, name, given, 0, export) for given in iter(sets.next, None))

    def count_members(self, name: str, /, **parameters: Foreign) -> int:
        """How many `members` there are, without visiting them."""
        return _native.ParameterSets(self._native, name, _families.read(self, parameters)).total()

    def _extent(self) -> tuple[Field | None, str, list[Loop]]:
        """For a search: its one field, or else its degrees and the loops that they use."""
        return self, "", []

    def __eq__(self, other: object) -> bool:
        return self.modulus == other.modulus if isinstance(other, Field) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.modulus)

    def __repr__(self) -> str:
        return f"Field({self.degree}, modulus={self.modulus:#x})"

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Field, modulus=self.modulus), ()


def _is_binary(polynomial: Foreign) -> bool:
    ring = polynomial.base_ring() if _foreign.is_sage(polynomial) else polynomial.field
    return _foreign.modulus(ring).bit_length() == 2
