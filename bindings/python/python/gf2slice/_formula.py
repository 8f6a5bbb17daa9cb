"""Formulas and polynomials."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Unpack

from . import _display, _foreign, _native
from ._arguments import Definitions, ElementStyle, Notation, Spelling, element
from ._errors import Error
from ._foreign import Foreign
from ._plan import Plan

if TYPE_CHECKING:
    from ._field import Field

# A polynomial with more terms shows half as many from each end.
_MOST_SHOWN = 16
# A dense Sage polynomial costs time and memory for each zero coefficient too.
_SPARSE_ABOVE = 1 << 16
_MOST_DENSE = 1 << 24


class Formula(_display.Typeset):
    """A function on a field, with up to three inputs and any named parameters.

    It is made by `Field.formula`, and `str` gives text that reads back as the same function. To
    tell whether two formulas are one function, compare their `Field.expand`.
    """

    __slots__ = ("_field", "_native", "_plan", "_recipe")

    def __init__(
        self, field: Field, native: _native.Formula, recipe: Callable[[], Formula] | None = None
    ) -> None:
        self._field, self._native = field, native
        self._plan: Plan | None = None
        # Printed text lacks an input or a parameter that cancels out, so a formula that has any
        # but x is pickled as the call that made it.
        self._recipe = recipe if self.inputs > 1 or self.parameters else None

    @property
    def field(self) -> Field:
        """The field."""
        return self._field

    @property
    def inputs(self) -> int:
        """The number of inputs: 3 if the formula names z, else 2 if it names y, else 1."""
        return self._native.inputs()

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters."""
        return tuple(self._native.parameters())

    def __call__(self, *inputs: Foreign, **options: Any) -> Any:
        """The values at some points, as a `Plan` gives them and with its options."""
        self._plan = self._plan or Plan(self)
        return self._plan(*inputs, **options)

    def bind(self, parameters: Mapping[str, Foreign]) -> Formula:
        """The formula with values in place of some of its parameters."""
        values = {name: element(value, self._field) for name, value in parameters.items()}
        native = self._native
        for name, value in values.items():
            native = native.bind(name, value)
        return Formula(self._field, native, partial(self.bind, values))

    def compose(
        self, inner: Foreign, *, let: Definitions | None = None, **spelling: Unpack[Spelling]
    ) -> Formula:
        """The composition x -> self(inner(x)), with anything that `Field.formula` reads."""
        inner = self._field.formula(inner, let=let, **spelling)
        return Formula(
            self._field, self._native.compose(inner._native), partial(self.compose, inner)
        )

    def rescale(self, a: Foreign) -> Formula:
        """The rescaling a f(x/a), which is a complete permutation exactly when f is."""
        a = element(a, self._field)
        return Formula(self._field, self._native.rescale(a), partial(self.rescale, a))

    def format(self, notation: Notation = "plain", elements: ElementStyle = "hex") -> str:
        """The formula on one line, in a notation that `Field.formula` reads back."""
        return self._field._native.format_formula([self._native], (notation, elements))

    def __repr__(self) -> str:
        return f"<Formula {_display.abridged(str(self))}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe or partial(self._field.formula, str(self)), ()


@dataclasses.dataclass(frozen=True, repr=False)
class Polynomial(_display.Typeset):
    """The one polynomial of degree below 2^n that gives a function. Made by `Field.expand`.

    Two are equal exactly when their functions are. `terms` maps each exponent, ascending, to its
    non-zero coefficient.
    """

    field: Field
    terms: Mapping[int, int] = dataclasses.field(hash=False)
    algebraic_degree: int

    def __call__(self, *inputs: Foreign, **options: Any) -> Any:
        """The values at some points, as a `Plan` gives them and with its options."""
        return self._formula(*inputs, **options)

    @cached_property
    def _formula(self) -> Formula:
        return self.to_formula()

    def to_sage(self, ring: Foreign) -> Foreign:
        """The polynomial in x over a Sage field with this modulus, or in a ring over that field.

        Given a field, the ring is sparse if the degree exceeds 2^16.
        """
        degree = max(self.terms, default=0)
        if _foreign.is_sage_field(ring):
            from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

            ring = PolynomialRing(ring, "x", sparse=degree > _SPARSE_ABOVE)
        if not hasattr(ring, "gens") or not _foreign.is_sage_polynomial(ring.gens()[0]):
            raise TypeError(f"expected a Sage field or polynomial ring, not {type(ring).__name__}")
        if not hasattr(ring, "is_sparse") or ring.ngens() != 1:
            raise TypeError("the ring must be univariate")
        export = _foreign.importer(ring.base_ring(), self.field)
        terms = {exponent: export(c) for exponent, c in self.terms.items()}
        if ring.is_sparse():
            return ring(terms)
        if degree > _MOST_DENSE:
            raise Error(f"the degree is {degree}, which needs a ring with sparse=True")
        # A dense ring takes quadratic time to read a dictionary.
        zero = export(0)
        return ring([terms.get(exponent, zero) for exponent in range(degree + 1)])

    def to_galois(self, field: Foreign) -> Foreign:
        """The `Poly` over a galois class with this modulus."""
        if not _foreign.is_galois_field(field):
            raise TypeError(f"expected a field class of galois, not {type(field).__name__}")
        _foreign.check_same(field, self.field)
        if max(self.terms, default=0) >> 63:
            raise Error("galois holds no exponent of more than 63 bits")
        from galois import Poly

        terms = self.terms or {0: 0}
        return Poly.Degrees(list(terms), list(terms.values()), field=field)

    def to_formula(self) -> Formula:
        """The sum of the terms."""
        return Formula(self.field, self.field._native.sum_terms(list(self.terms.items())))

    def format(self, notation: Notation = "plain", elements: ElementStyle = "hex") -> str:
        """The terms on one line, the highest first."""
        return self.field._native.format_terms(list(self.terms.items()), (notation, elements))

    def _abridged(self, notation: Notation, dots: str) -> str:
        terms, half = list(self.terms.items()), _MOST_SHOWN // 2
        parts = [terms] if len(terms) <= _MOST_SHOWN else [terms[-half:], terms[:half]]
        texts = (self.field._native.format_terms(part, (notation, "hex")) for part in parts)
        return f" + {dots} + ".join(texts)

    def __repr__(self) -> str:
        length = f" ({len(self.terms)} terms)" if len(self.terms) > _MOST_SHOWN else ""
        return f"<Polynomial {self._abridged('plain', '...')}{length}>"

    def _repr_latex_(self) -> str:
        return "$" + self._abridged("latex", r"\cdots") + "$"

    def __reduce__(self) -> tuple[Any, ...]:
        return Polynomial, (self.field, self.terms, self.algebraic_degree)
