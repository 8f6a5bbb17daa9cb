"""Evaluation in bulk."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex, overload

import numpy
from numpy.typing import ArrayLike

from . import _arrays, _foreign, _native
from ._arguments import element, thread_count
from ._arrays import Array
from ._errors import Error
from ._foreign import Foreign

if TYPE_CHECKING:
    from ._formula import Formula


def backends() -> list[str]:
    """The names of the back ends that this CPU can run."""
    return _native.backends()


class Plan:
    """A formula compiled for a back end, to be called on arrays. Made by `Field.compile`.

    It keeps no state between calls, so threads may share it. `str` lists its steps.
    """

    __slots__ = ("_degree", "_forced", "_formula", "_inputs", "_native")

    def __init__(self, formula: Formula, backend: str | None = None) -> None:
        self._formula, self._forced = formula, backend
        self._degree, self._inputs = formula.field.degree, formula.inputs
        self._native = _native.Plan(formula._native, backend)

    @property
    def formula(self) -> Formula:
        """The formula."""
        return self._formula

    @property
    def backend(self) -> str:
        """The name of the back end."""
        return self._native.backend()

    @overload
    def __call__(
        self,
        *inputs: int,
        parameters: Mapping[str, SupportsIndex] | None = None,
        threads: int | None = 1,
    ) -> int: ...

    @overload
    def __call__(
        self,
        *inputs: ArrayLike,
        parameters: Mapping[str, SupportsIndex] | None = None,
        out: Array | None = None,
        threads: int | None = 1,
    ) -> Array: ...

    @overload
    def __call__(
        self,
        *inputs: object,
        parameters: Mapping[str, Foreign] | None = None,
        out: Array | None = None,
        threads: int | None = 1,
    ) -> Foreign: ...

    def __call__(
        self,
        *inputs: Foreign,
        parameters: Mapping[str, Foreign] | None = None,
        out: Array | None = None,
        threads: int | None = 1,
    ) -> Foreign:
        """The values at x, or at x, y and z, which are broadcast against each other.

        The result has the inputs' type if that holds every element, and else `Field.dtype`.
        Scalars alone give an int. `out` takes the values instead of a new array, and may be an
        input; after an error it may be partly written. `threads=None` uses every core.

        Sage elements give Sage elements: one, a list, or an array of objects if an input is one.
        """
        if out is None and type(threads) is int and threads == 1:
            # Plain integers skip the arrays, which cost far more than one value does.
            value = self._native.value_at(inputs, parameters)
            if value is not None:
                return value
        if len(inputs) != self._inputs:
            raise TypeError(f"the formula has {self._inputs} input(s), not {len(inputs)}")
        call, field, degree = self._call(parameters, threads), self._formula.field, self._degree
        arrays = [_arrays.integers(points, field, degree) for points in inputs]
        dtype = _arrays.common_type(arrays, degree)
        shape = numpy.broadcast(*arrays).shape
        if out is not None:
            self._check_out(out, shape)
        arrays = [_arrays.convert(array, dtype, degree) for array in arrays]
        arrays = [a if a.shape == shape else numpy.broadcast_to(a, shape) for a in arrays]

        if dtype.kind == "O":
            numbers = self._native.evaluate_wide([a.ravel().tolist() for a in arrays], call)
            values = numpy.array(numbers, dtype=object).reshape(shape)
        else:
            values = self._evaluate(arrays, out, call)
        if out is None:
            export = _foreign.exporter(field, inputs, parameters)
            if export is int:
                return values if shape else int(values)
            elements = _foreign.exported(values.tolist(), export)
            is_array = shape and any(isinstance(points, numpy.ndarray) for points in inputs)
            return numpy.array(elements, dtype=object) if is_array else elements
        if values is not out:
            out[...] = values
        return out

    def table(
        self, *, parameters: Mapping[str, SupportsIndex] | None = None, threads: int | None = 1
    ) -> Array:
        """The 2^n values in the order of the points, as an array of `Field.dtype`."""
        dtype = _arrays.narrowest(self._degree)
        if dtype.itemsize << self._degree > numpy.iinfo(numpy.intp).max:
            raise MemoryError(f"no array holds a table of GF(2^{self._degree})")
        values = numpy.empty(1 << self._degree, dtype)
        call = self._call(parameters, threads)
        self._native.evaluate([], _arrays.as_bytes(values), values.itemsize, call)
        return values

    def _call(
        self, parameters: Mapping[str, SupportsIndex] | None, threads: int | None
    ) -> _native._Call:
        field = self._formula.field
        values = [(name, element(a, field)) for name, a in (parameters or {}).items()]
        return values, thread_count(threads)

    def _check_out(self, out: Array, shape: tuple[int, ...]) -> None:
        if not isinstance(out, numpy.ndarray):
            raise TypeError("out must be a NumPy array")
        _foreign.doubt_galois(out, self._formula.field)
        if out.dtype.kind != "O" and not _arrays.holds(out.dtype, self._degree):
            raise TypeError(f"{out.dtype} cannot hold the elements of GF(2^{self._degree})")
        if out.shape != shape:
            raise Error(f"out has the shape {out.shape}, and the values have {shape}")
        if not out.flags.writeable:
            raise Error("out is read-only")

    def _evaluate(self, arrays: list[Array], out: Array | None, call: _native._Call) -> Array:
        """Evaluates arrays of one shape and type, into `out` if its layout allows."""
        order: Literal["C", "F"] = "F" if all(a.flags.fnc for a in arrays) else "C"
        dtype = arrays[0].dtype
        if out is None or out.dtype != dtype or not _arrays.is_dense(out, order):
            out = numpy.empty(arrays[0].shape, dtype, order)
        inputs = [
            a
            if _arrays.is_dense(a, order) and not numpy.may_share_memory(a, out)
            else a.copy(order)
            for a in arrays
        ]
        try:
            buffers = [_arrays.as_bytes(a) for a in inputs]
            self._native.evaluate(buffers, _arrays.as_bytes(out), dtype.itemsize, call)
        except Error as error:
            refusal = error
        else:
            return out
        # The library takes a negative point for a huge one. Name it as the caller wrote it.
        for array in inputs:
            _arrays.check_range(array, self._degree)
        raise refusal

    def __str__(self) -> str:
        return self._native.listing()

    def __repr__(self) -> str:
        return f"<Plan of {self._formula!r} on {self.backend}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Plan, (self._formula, self._forced)
