"""Maps of GF(2^n)^2 and GF(2^n)^3."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _display
from ._arguments import ElementStyle, Notation
from ._foreign import Foreign
from ._formula import Formula

if TYPE_CHECKING:
    from ._field import Field


class TupleMap(_display.Typeset):
    """A map (f1, f2) in x and y, or (f1, f2, f3) in x, y and z. Made by `Field.tuple_map`."""

    __slots__ = ("_components",)

    def __init__(self, components: Iterable[Formula]) -> None:
        self._components = tuple(components)

    @property
    def field(self) -> Field:
        """GF(2^n), in which each coordinate lies."""
        return self._components[0].field

    @property
    def components(self) -> tuple[Formula, ...]:
        """The formulas. Each has as many inputs as there are formulas."""
        return self._components

    def __call__(
        self,
        *inputs: Foreign,
        parameters: Mapping[str, Foreign] | None = None,
        threads: int | None = 1,
    ) -> tuple[Any, ...]:
        """The values of each component, as a `Plan` gives them."""
        return tuple(f(*inputs, parameters=parameters, threads=threads) for f in self._components)

    def format(self, notation: Notation = "plain", elements: ElementStyle = "hex") -> str:
        """The tuple on one line, in a notation that `Field.tuple_map` reads back."""
        natives = [formula._native for formula in self._components]
        return self.field._native.format_formula(natives, (notation, elements))

    def __repr__(self) -> str:
        return f"<TupleMap {_display.abridged(str(self))}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return TupleMap, (self._components,)
