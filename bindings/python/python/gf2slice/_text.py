"""Formulas and definitions as the text that the library reads."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from . import _foreign, _loops, _native
from ._arguments import Definitions
from ._bare_field import BareField
from ._errors import Error
from ._foreign import Foreign
from ._formula import Formula, Polynomial
from ._tuples import TupleMap

_INPUTS = "x", "y", "z"


def is_formula(value: object) -> bool:
    """Whether this is meant as a formula, and not as a number or a table."""
    return (
        isinstance(value, str | Formula | Polynomial)
        or _foreign.is_polynomial(value)
        or _foreign.is_fraction(value)
        or _foreign.is_symbolic(value)
    )


def is_tuple(value: object) -> bool:
    return isinstance(value, tuple | list) and len(value) <= 3 and any(map(is_formula, value))


def formula(value: Foreign, field: BareField | None, named: Collection[str] = ()) -> str:
    """A formula of any kind, or a tuple of them, as text. `field` is None in a loop over fields.

    The variables of a Sage ring become x, y and z in the ring's order, but for those `named`.
    """
    if isinstance(value, str):
        return value
    if is_tuple(value):
        return f"({', '.join(formula(part, field, named) for part in value)})"
    if isinstance(value, Formula | Polynomial | TupleMap):
        if value.field != field:
            raise Error(f"the formula is over {value.field!r}, not {field or 'a loop over fields'}")
        if not isinstance(value, Polynomial):
            _check_names(value if isinstance(value, Formula) else value.components[0], named)
        return str(value)
    if _foreign.is_fraction(value):
        parts = value.numerator(), value.denominator()
        return "/".join(f"({formula(part, field, named)})" for part in parts)
    if _foreign.is_polynomial(value):
        variables = _variables(value, named)
        terms = [
            "*".join([hex(c), *(f"{v}^{e}" for v, e in zip(variables, powers, strict=True) if e)])
            for powers, c in _foreign.terms(value, field).items()
        ]
        return " + ".join(terms) or "0"
    if _foreign.is_symbolic(value):
        raise TypeError("a symbolic expression has no field: give text, or take x from R.<x> = K[]")
    raise TypeError(f"expected a formula or its text, not {type(value).__name__}")


def _check_names(formula: Formula, named: Collection[str]) -> None:
    """Printed and read again, each of its names must keep its meaning."""
    _check_free(set(_INPUTS[: formula.inputs]).difference(formula.parameters), named)
    for name in formula.parameters:
        if name not in named:
            raise Error(f"the parameter `{name}` has no value")


def _check_free(inputs: Iterable[str], named: Collection[str]) -> None:
    for name in inputs:
        if name in named:
            raise Error(f"`{name}` would be both an input and a name of yours: choose another name")


def _variables(polynomial: Foreign, named: Collection[str]) -> list[str]:
    names = polynomial.parent().variable_names() if _foreign.is_sage(polynomial) else ["x"]
    inputs = _INPUTS[: sum(name not in named for name in names)]
    if len(inputs) + sum(name in named for name in names) < len(names):
        raise Error(f"a formula has at most three inputs, and the ring has {', '.join(names)}")
    _check_free(inputs, named)
    free = iter(inputs)
    return [name if name in named else next(free) for name in names]


def definitions(
    let: Definitions | None, field: BareField | None, var: str = "x"
) -> list[tuple[str, str]]:
    def text(name: str, value: Foreign) -> str:
        if isinstance(value, str) or not is_formula(value):
            return _loops.constant(value, field).text()
        if var != "x":
            raise TypeError("with `var`, the formulas of `let` must be text")
        if "(" in name and not "".join(name.split()).endswith(("(x)", "(x,y)", "(x,y,z)")):
            raise Error(f"only text can define `{name}`: call its arguments x, y and z")
        return formula(value, field, let or ())

    return [(name, text(name, value)) for name, value in (let or {}).items()]


def single(text: str, names: list[str]) -> str:
    """The one formula of a text, in which these names have a meaning. A list is refused."""
    first, *others = _native.split_formulas(text, names)
    if others:
        raise Error("this is a list of formulas: pass one at a time; a tuple has round brackets")
    return first
