"""Members of the published families."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from . import _foreign, _loops, _native, _text
from ._arguments import Definitions, number, unsigned
from ._errors import Error, FormulaError, warn_of_doubts
from ._foreign import Export, Foreign
from ._formula import Formula

if TYPE_CHECKING:
    from ._field import Field


@dataclasses.dataclass(frozen=True, slots=True, kw_only=True)
class Member:
    """A complete permutation from a family. Made by `Field.family`."""

    field: Field
    family: str
    parameters: Mapping[str, Foreign] = dataclasses.field(hash=False)
    """All of them: with these, any seed gives this member."""
    formula: Formula = dataclasses.field(compare=False)
    inverse: Formula = dataclasses.field(compare=False)
    """The compositional inverse, which is a complete permutation too."""
    rescaled_inverse: Formula | None = dataclasses.field(compare=False)
    """For a monomial x^d/v, the monomial v x^(1/d): a rescaling of the inverse."""


def member(
    field: Field, family: str, given: list[tuple[str, int]], seed: int, export: Export
) -> Member:
    parameters, formula, inverse, rescaled = _native.member(field._native, family, given, seed)
    return Member(
        field=field,
        family=family,
        parameters={k: v if _native.is_integer(k) else export(v) for k, v in parameters},
        formula=Formula(field, formula),
        inverse=Formula(field, inverse),
        rescaled_inverse=None if rescaled is None else Formula(field, rescaled),
    )


def read(field: Field, parameters: Definitions) -> list[tuple[str, int]]:
    """The values of parameters, each of which may be text that uses those before it."""
    try:
        return _read(field, parameters)
    except FormulaError as error:
        # The advice on an unknown name is for calls that have `let`, `gen` and the like.
        advice = "parameters may use only n, g and those before them, and bit patterns need 0x"
        message = re.sub(
            r"([:;]) [^:;\n]*\b(?:let|gen|var|coefficients)=.*?(?= \((?:line|column) |$)",
            rf"\1 {advice}",
            str(error),
            count=1,
        )
        raise FormulaError(message, error.line, error.column) from None


def _read(field: Field, parameters: Definitions) -> list[tuple[str, int]]:
    scope, values = _native.Scope(field._native), []
    for name, value in parameters.items():
        if name == "L":
            continue
        if _native.is_integer(name) and _foreign.is_sage_element(value):
            raise TypeError(f"{name} is an integer, not an element")
        scope.define(name, _loops.constant(value, field).text())
        if isinstance(value, str):
            value = scope.integer(name) if _native.is_integer(name) else scope.element(name)
        values.append((name, unsigned(name, number(value, field), 128)))
    if "L" in parameters:
        [(_, text)] = _text.definitions({"L": parameters["L"]}, field)
        linearized, *others = scope.parse(text)
        if others:
            raise Error("L is one formula, not a tuple")
        values = _native.with_linearized(values, linearized)
    warn_of_doubts(scope.warnings())
    return values
