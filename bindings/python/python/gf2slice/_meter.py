"""Single figures of look-up tables, for the inner loop of a search for S-boxes."""

from __future__ import annotations

from typing import Any, SupportsIndex

from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arguments import unsigned
from ._errors import Error

_LARGEST_FIGURE = 2**32 - 1


class TableMeter:
    """Measures tables of 2^input_bits values, each below 2^output_bits, on one thread.

    There may be up to 20 input bits and 32 output bits; by default there are equally many. Each
    method gives its figure, or None as soon as that is known to be above `bound`. A table is a
    list or an array, and an array of an unsigned type is the fastest. Threads may share a meter.
    """

    __slots__ = ("_input_bits", "_native", "_output_bits")

    def __init__(self, input_bits: SupportsIndex, output_bits: SupportsIndex | None = None) -> None:
        self._input_bits = unsigned("input_bits", input_bits, 32, least=1)
        output_bits = input_bits if output_bits is None else output_bits
        self._output_bits = unsigned("output_bits", output_bits, 32, least=1)
        self._native = _native.TableMeter(self._input_bits, self._output_bits)

    @property
    def input_bits(self) -> int:
        """The n of a table's 2^n values."""
        return self._input_bits

    @property
    def output_bits(self) -> int:
        """The bits of a value."""
        return self._output_bits

    def differential_uniformity(
        self, table: ArrayLike, bound: SupportsIndex | None = None
    ) -> int | None:
        """The most solutions x of f(x + a) + f(x) = b, over all a != 0 and all b."""
        return self._measure("differential", table, bound)

    def linearity(self, table: ArrayLike, bound: SupportsIndex | None = None) -> int | None:
        """The largest absolute Walsh value. The nonlinearity is 2^(n-1) less half of it."""
        return self._measure("linearity", table, bound)

    def boomerang_uniformity(
        self, table: ArrayLike, bound: SupportsIndex | None = None
    ) -> int | None:
        """The largest entry of the boomerang table outside row 0 and column 0."""
        return self._measure("boomerang", table, bound)

    def _measure(self, name: str, table: ArrayLike, bound: SupportsIndex | None) -> int | None:
        values, shape = _arrays.naturals("a value", table, 64), (1 << self._input_bits,)
        if values.shape != shape:
            raise Error(f"the meter takes a table of the shape {shape}, not {values.shape}")
        most = _LARGEST_FIGURE if bound is None else unsigned("bound", bound, 32)
        figure = self._native.measure(name, _arrays.words(values), most)
        if figure is None and bound is None:
            raise Error("the figure is 2^32 or more, which only Field.profile can count")
        return figure

    def __repr__(self) -> str:
        return f"TableMeter({self._input_bits}, {self._output_bits})"

    def __reduce__(self) -> tuple[Any, ...]:
        return TableMeter, (self._input_bits, self._output_bits)
