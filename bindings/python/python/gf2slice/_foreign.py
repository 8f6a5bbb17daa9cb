"""The fields, elements and polynomials of Sage and galois.

Neither package is ever imported: an object can be one of theirs only if its module is loaded.
"""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy

from ._bare_field import BareField
from ._errors import Error, ModulusWarning, warn

Foreign: TypeAlias = Any
"""An object of Sage or galois, or a result that may be one."""

Export: TypeAlias = Callable[[int], Foreign]
"""Gives a bit pattern the type that the caller's own elements have."""

_PRIME_MODULUS = 0b11


def _is(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_sage(value: object) -> bool:
    return _is(value, "sage.structure.element", "Element")


def is_sage_parent(value: object) -> bool:
    return _is(value, "sage.structure.parent", "Parent")


def is_sage_field(value: object) -> bool:
    return _is(value, "sage.rings.finite_rings.finite_field_base", "FiniteField")


def is_sage_element(value: Foreign) -> bool:
    return is_sage(value) and is_sage_field(value.parent())


def is_galois_field(value: object) -> bool:
    array_type = getattr(sys.modules.get("galois"), "FieldArray", ())
    return isinstance(value, type) and issubclass(value, array_type)


def is_field(value: object) -> bool:
    return is_sage_field(value) or is_galois_field(value)


def is_sage_polynomial(value: object) -> bool:
    return _is(value, "sage.rings.polynomial.polynomial_element", "Polynomial") or _is(
        value, "sage.rings.polynomial.multi_polynomial", "MPolynomial"
    )


def is_polynomial(value: object) -> bool:
    return is_sage_polynomial(value) or _is(value, "galois", "Poly")


def is_fraction(value: Foreign) -> bool:
    is_quotient = _is(value, "sage.rings.fraction_field_element", "FractionFieldElement")
    return is_quotient and is_sage_polynomial(value.numerator())


def is_symbolic(value: object) -> bool:
    return _is(value, "sage.structure.element", "Expression")


@functools.lru_cache(maxsize=64)
def modulus(theirs: Foreign) -> int:
    """The modulus of a Sage field or a galois class."""
    if is_sage_field(theirs):
        if theirs.characteristic() == 2:
            # GF(2) has one representation, whichever polynomial it names.
            bits = theirs.modulus().list() if theirs.degree() > 1 else [1, 1]
            return sum(int(bit) << i for i, bit in enumerate(bits))
    elif is_galois_field(theirs) and theirs.characteristic == 2:
        return int(theirs.irreducible_poly) if theirs.degree > 1 else _PRIME_MODULUS
    raise Error(f"expected a field GF(2^n), of characteristic 2, not {_name(theirs)}")


def _name(theirs: Foreign) -> str:
    return str(theirs.name if is_galois_field(theirs) else theirs)


def check_same(theirs: Foreign, field: BareField) -> None:
    if modulus(theirs) != field.modulus:
        raise Error(
            f"{_name(theirs)} has the modulus {modulus(theirs):#x}, so it is not {field!r}; "
            "Field(K) takes the modulus of K"
        )


def check_within(theirs: Foreign, field: BareField | None) -> None:
    """Only GF(2) lies in other fields without a choice. None stands for a loop over fields."""
    if modulus(theirs) == _PRIME_MODULUS:
        return
    if field is None:
        raise Error(f"a loop over fields cannot use the elements of {_name(theirs)}: give text")
    check_same(theirs, field)


def bit_pattern(value: Foreign, field: BareField | None) -> int:
    """That of an element of a Sage field."""
    check_within(value.parent(), field)
    if value.parent().degree() == 1:
        return 1 if value else 0
    # Sage 9.8 renamed this method.
    return int(
        value.to_integer() if hasattr(value, "to_integer") else value.integer_representation()
    )


def doubt_galois(values: object, field: BareField | None) -> None:
    """Warns of galois arrays of another field. They have always been read as their integers."""
    if "galois" not in sys.modules:
        return
    for theirs in filter(is_galois_field, set(map(type, _leaves(values)))):
        try:
            check_within(theirs, field)
        except Error as error:
            warn([f"a galois array is read as its integers, although {error}"], ModulusWarning)


def _leaves(value: Foreign) -> Iterator[object]:
    if isinstance(value, Mapping):
        value = list(value.values())
    elif type(value) is numpy.ndarray and value.dtype.kind == "O":
        value = value.ravel().tolist()
    if not isinstance(value, list | tuple):
        yield value
    elif not set(map(type, value)) <= {int}:
        for item in value:
            yield from _leaves(item)


def importer(theirs: Foreign, field: BareField) -> Export:
    """Makes the elements of a Sage field from bit patterns."""
    if not is_sage_field(theirs):
        raise TypeError(f"expected a finite field of Sage, not {type(theirs).__name__}")
    check_same(theirs, field)
    # Sage 9.8 renamed this method too. In GF(2), calling the field does the same.
    name = "from_integer" if hasattr(theirs, "from_integer") else "fetch_int"
    export: Export = theirs if field.degree == 1 else getattr(theirs, name)
    return export


def exporter(field: BareField, *arguments: object) -> Export:
    """Gives Sage elements if the arguments hold something over this field in Sage, else `int`."""
    if "sage.structure.element" not in sys.modules:
        return int
    for leaf in _leaves(arguments):
        theirs: Foreign = leaf
        if is_sage(leaf):
            theirs = theirs.parent() if is_sage_element(leaf) else theirs.base_ring()
        if is_sage_field(theirs) and theirs.order() == field.order:
            return importer(theirs, field)
    return int


def exported(values: Foreign, export: Export) -> Foreign:
    """An integer or nested lists of them, with each exported."""
    if isinstance(values, list):
        return [exported(value, export) for value in values]
    return export(values)


def terms(polynomial: Foreign, field: BareField | None) -> dict[tuple[int, ...], int]:
    """The non-zero coefficients by their exponents, of which there is one for each variable."""
    if not is_sage(polynomial):
        check_within(polynomial.field, field)
        pairs = zip(polynomial.nonzero_degrees, polynomial.nonzero_coeffs.tolist(), strict=True)
        return {(int(exponent),): coefficient for exponent, coefficient in pairs}
    check_within(polynomial.base_ring(), field)
    return {
        tuple(map(int, key if hasattr(key, "__len__") else [key])): bit_pattern(coefficient, field)
        for key, coefficient in polynomial.dict().items()
    }
