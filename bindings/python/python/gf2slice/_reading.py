"""The methods of `Field` that read formulas, and the reading of any function for the others."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from numpy.typing import ArrayLike

from . import _arrays, _foreign, _native, _text
from ._arguments import Coefficients, Definitions, Spelling, strings
from ._errors import Error, warn_of_doubts
from ._foreign import Foreign
from ._formula import Formula, Polynomial
from ._plan import Plan
from ._tuples import TupleMap

if TYPE_CHECKING:
    from ._field import Field

FormulaLike: TypeAlias = str | Formula | Polynomial | Foreign
Function: TypeAlias = FormulaLike | TupleMap | ArrayLike


def scope(
    field: Field,
    let: Definitions | None,
    parameters: Sequence[str] = (),
    *,
    var: str = "x",
    gen: str = "g",
    coefficients: Coefficients | None = None,
) -> _native.Scope:
    names = _native.Scope(field._native)
    names.set_coefficients(coefficients)
    if var != "x":
        names.name_input(var)
    if gen != "g":
        names.name_generator(gen)
    for name in parameters:
        names.declare_parameter(name)
    for name, text in _text.definitions(let, field, var):
        names.define(name, text)
    return names


def _components(
    field: Field,
    value: Foreign,
    let: Definitions | None,
    parameters: list[str],
    spelling: Spelling,
) -> list[Formula]:
    """A formula, or those of a tuple."""
    if isinstance(value, TupleMap):
        value = value.components
    parts = value if _text.is_tuple(value) else [value]
    has_text = any(isinstance(part, str) for part in parts)
    if not has_text and (let or spelling or (parameters and not any(map(_foreign.is_sage, parts)))):
        raise TypeError("only text takes `let`, `parameters`, `var`, `gen` and `coefficients`")
    formulas = [f for part in parts for f in _read(field, part, let, parameters, spelling)]
    if len(parts) == 1:
        return formulas
    if len(formulas) != len(parts):
        raise Error("a component of a tuple cannot be a tuple")
    return _joined(field, formulas)


def _joined(field: Field, formulas: list[Formula]) -> list[Formula]:
    natives = _native.join([formula._native for formula in formulas])
    recipe = partial(_joined, field, formulas)
    return [Formula(field, f, partial(_pick, recipe, k)) for k, f in enumerate(natives)]


def _pick(recipe: partial[list[Formula]], index: int) -> Formula:
    return recipe()[index]


def _read(
    field: Field, value: Foreign, let: Definitions | None, parameters: list[str], spelling: Spelling
) -> list[Formula]:
    if isinstance(value, Formula | Polynomial):
        if value.field != field:
            raise Error(f"the formula is over {value.field!r}, not {field!r}")
        return [value if isinstance(value, Formula) else value.to_formula()]
    if not isinstance(value, str):
        value, let, spelling = _text.formula(value, field, parameters), None, {}
    let = dict(_text.definitions(let, field, spelling.get("var", "x")))
    names = scope(field, let, parameters, **spelling)
    natives = names.parse(value)
    warn_of_doubts(names.warnings())
    recipe = partial(_read, field, value, let, parameters, spelling)
    return [Formula(field, f, partial(_pick, recipe, k)) for k, f in enumerate(natives)]


def function(
    field: Field,
    value: Foreign,
    let: Definitions | None,
    spelling: Spelling,
    output_bits: int | None = None,
) -> _native._Function:
    """A formula, a tuple or a table, as the native module takes it."""
    if isinstance(value, str):
        value = _text.single(value, [*(let or ()), *map(str, spelling.values())])
    # A Sage object that is no sequence cannot be meant as a table.
    is_single = _foreign.is_sage(value) and not hasattr(value, "__len__")
    if is_single or _text.is_formula(value) or _text.is_tuple(value) or isinstance(value, TupleMap):
        return [formula._native for formula in _components(field, value, let, [], spelling)]
    if let or spelling:
        raise TypeError("only text takes `let`, `var`, `gen` and `coefficients`")
    bits = max(field.degree, output_bits or 0)
    return _arrays.table(value, field, bits), bits


def element(
    self: Field, text: str, *, let: Definitions | None = None, **spelling: Unpack[Spelling]
) -> Any:
    """The value of a constant, such as "g^5 + 1": an int, or a Sage element if `let` has one."""
    names = scope(self, let, **spelling)
    value = names.element(text)
    warn_of_doubts(names.warnings())
    return _foreign.exporter(self, let)(value)


def formula(
    self: Field,
    text: FormulaLike,
    *,
    let: Definitions | None = None,
    parameters: str | Iterable[str] = (),
    **spelling: Unpack[Spelling],
) -> Formula:
    """Reads a formula, in plain text or as Sage, Python, Magma or LaTeX has it.

    It also takes a Sage polynomial or rational function, or a galois `Poly`. `parameters` names
    elements that get their values later.
    """
    first, *others = _components(self, text, let, strings(parameters), spelling)
    if others:
        raise Error("this is a tuple, which Field.tuple_map reads and evaluates")
    return first


def tuple_map(
    self: Field,
    text: str | Sequence[FormulaLike],
    *,
    let: Definitions | None = None,
    parameters: str | Iterable[str] = (),
    **spelling: Unpack[Spelling],
) -> TupleMap:
    """Reads a map of GF(2^n)^2 or GF(2^n)^3: "(y, x + y^3)", or a list of its formulas."""
    components = _components(self, text, let, strings(parameters), spelling)
    if len(components) == 1:
        raise Error("a tuple has two or three components; Field.formula reads a single one")
    return TupleMap(components)


def compile(
    self: Field,
    formula: FormulaLike,
    *,
    let: Definitions | None = None,
    parameters: str | Iterable[str] = (),
    backend: str | None = None,
    **spelling: Unpack[Spelling],
) -> Plan:
    """Compiles a formula for the fastest back end, or for one of `backends()`."""
    return Plan(self.formula(formula, let=let, parameters=parameters, **spelling), backend)
