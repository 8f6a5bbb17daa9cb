"""Arrays of elements. No conversion here ever wraps a value."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

import numpy
from numpy.typing import ArrayLike, NDArray

from . import _foreign
from ._arguments import integer, number, unsigned, within
from ._bare_field import BareField
from ._errors import Error

Array: TypeAlias = NDArray[Any]
DType: TypeAlias = numpy.dtype[Any]


@functools.cache
def narrowest(degree: int) -> DType:
    """The narrowest unsigned type for a field, or `object` if NumPy has none."""
    return numpy.min_scalar_type((1 << degree) - 1)


def holds(dtype: DType, degree: int) -> bool:
    """Whether this is an integer type that has room for every element."""
    return dtype.kind in "iu" and 8 * dtype.itemsize - (dtype.kind == "i") >= degree


def check_range(array: Array, degree: int) -> None:
    if array.size:
        within(integer(array.min()), degree)
        within(integer(array.max()), degree)


def _as_array(points: ArrayLike) -> Array:
    """`points` as an array of an integer type, or of objects that are still to be read."""
    if _foreign.is_sage_field(points):
        raise TypeError("Sage does not list a field in the order of bit patterns: give list(K)")
    if _foreign.is_sage(points) and hasattr(points, "rows"):
        # A Sage matrix would hand NumPy the integers of any prime field.
        points = [list(row) for row in points.rows()]
    if hasattr(points, "__array__"):
        if hasattr(points, "mask") and numpy.ma.is_masked(points):
            raise TypeError("a masked point has no value: fill or compress the array first")
        array = numpy.asarray(points)
    elif isinstance(points, bytes):
        array = numpy.frombuffer(points, numpy.uint8)
    else:
        # Left to choose, NumPy turns [-1, 2**63] into floats.
        array = numpy.array(points, dtype=object)
    if array.dtype.kind not in "iuO":
        raise TypeError(f"elements must be integers, not {array.dtype}")
    return array


def integers(points: ArrayLike, field: BareField, degree: int) -> Array:
    """`points` as an array of an integer type, or of Python integers of at most `degree` bits."""
    _foreign.doubt_galois(points, field)
    array = _as_array(points)
    if array.dtype.kind != "O":
        return array
    numbers = array.ravel().tolist()
    if not set(map(type, numbers)) <= {int}:
        numbers = [number(value, field) for value in numbers]
    within(min(numbers, default=0), degree)
    within(max(numbers, default=0), degree)
    return numpy.array(numbers, dtype=narrowest(degree)).reshape(array.shape)


def naturals(name: str, values: ArrayLike, bits: int) -> Array:
    """Numbers from 0 to 2^bits - 1 that belong to no field, for `bits` of 64 or more."""
    is_array = type(values) is numpy.ndarray and values.dtype.kind in "iu"
    array = numpy.asarray(values) if is_array else _as_array(values)
    if array.dtype.kind == "i" and array.size:
        unsigned(name, array.min(), bits)
    if array.dtype.kind != "O":
        return array
    numbers = array.ravel().tolist()
    if not set(map(type, numbers)) <= {int}:
        numbers = [integer(value) for value in numbers]
    unsigned(name, min(numbers, default=0), bits)
    largest = unsigned(name, max(numbers, default=0), bits)
    return numpy.array(numbers, object if largest >> 64 else numpy.uint64).reshape(array.shape)


def words(array: Array) -> memoryview:
    """The bytes of numbers from 0 to 2^64 - 1 as 64-bit integers, row after row."""
    return numpy.ascontiguousarray(array, numpy.uint64).ravel().view(numpy.uint8).data


def common_type(arrays: Iterable[Array], degree: int) -> DType:
    """The widest of the arrays' types that holds the field, or else the narrowest that does."""
    types = [array.dtype for array in arrays if holds(array.dtype, degree)]
    widest = max(types, key=lambda dtype: dtype.itemsize, default=narrowest(degree))
    return widest.newbyteorder("=")


def convert(array: Array, dtype: DType, degree: int) -> Array:
    """The same numbers in a type that holds the field; without a copy if it is as wide."""
    if array.dtype == dtype:
        return array
    check_range(array, degree)
    if array.dtype.isnative and array.itemsize == dtype.itemsize and dtype.kind != "O":
        return array.view(dtype)
    return array.astype(dtype)


def is_dense(array: Array, order: Literal["C", "F"]) -> bool:
    return array.flags[order] and array.flags.aligned


def as_bytes(array: Array) -> memoryview:
    """A view of a dense array, in the order of its memory."""
    return numpy.asarray(array).ravel("K").view(numpy.uint8).data


def table(values: ArrayLike, field: BareField, bits: int) -> memoryview:
    """The values of a table, each of at most `bits` bits, as 32-bit integers."""
    array, degree = integers(values, field, bits), field.degree
    if array.shape != (1 << degree,):
        raise Error(f"a table of GF(2^{degree}) has the shape ({1 << degree},), not {array.shape}")
    # The library refuses a table long before its values outgrow 32 bits.
    array = convert(array, numpy.dtype(numpy.uint32), min(bits, 32))
    # Through bytes, since a type that spells out the native byte order keeps that in its buffer.
    return as_bytes(numpy.require(array, requirements=["C", "A"])).cast("I")
