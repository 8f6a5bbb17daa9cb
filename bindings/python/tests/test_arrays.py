"""Arrays of every type, shape and layout."""

import ctypes
import tracemalloc

import numpy
import pytest

import gf2slice

TYPES = [numpy.dtype(f"{order}{kind}{size}") for order in "<>" for kind in "iu" for size in "1248"]


def square(degree):
    return gf2slice.Field(degree).compile("x^2")


def unaligned(array):
    moved = numpy.zeros(array.nbytes + 1, numpy.uint8)[1:].view(array.dtype).reshape(array.shape)
    moved[...] = array
    return moved


LAYOUTS = {
    "dense": lambda a: a,
    "transposed": lambda a: a.T,
    "permuted": lambda a: a.transpose(1, 0, 2),
    "strided": lambda a: a[::2, :, 1::3],
    "reversed": lambda a: a[::-1, ::-1, ::-1],
    "column": lambda a: a[0, :, :1],
    "empty": lambda a: a[:, :0],
    "unaligned": unaligned,
    "swapped": lambda a: a.astype(a.dtype.newbyteorder()),
    "wider": lambda a: a.astype(numpy.int64),
    "objects": lambda a: a.astype(object),
}


def block():
    return numpy.random.default_rng(1).integers(1 << 12, size=(4, 5, 6), dtype=numpy.uint16)


@pytest.mark.parametrize("degree", [7, 8, 16, 31, 32, 63, 64, 65, 128])
def test_every_integer_type(degree):
    for dtype in TYPES:
        values = square(degree)(numpy.arange(6, dtype=dtype))
        assert values.tolist() == [0, 1, 4, 5, 16, 17]
        fits = numpy.iinfo(dtype).max >= 2**degree - 1
        assert values.dtype == (dtype.newbyteorder("=") if fits else gf2slice.Field(degree).dtype)


@pytest.mark.parametrize("degree", [7, 8, 16, 31, 32, 63, 64, 65, 128])
def test_nothing_wraps(degree):
    field = gf2slice.Field(degree)
    identity, product = field.compile("x"), field.compile("x*y")
    for bad in -1, -128, -(2**63), 2**degree, 2**degree + 1, 2**64 + 2**degree, 2**200:
        types = [t for t in TYPES if numpy.iinfo(t).min <= bad <= numpy.iinfo(t).max]
        for points in bad, [1, bad], *(numpy.array([1, bad], t) for t in [*types, object]):
            with pytest.raises(gf2slice.Error, match=f"^{bad:#x} lies outside"):
                identity(points)
            with pytest.raises(gf2slice.Error, match=f"^{bad:#x} lies outside"):
                product(numpy.ones(2, numpy.uint64), points)
    largest = 2**degree - 1
    assert identity([1, largest]).tolist() == [1, largest]
    assert identity(largest) == largest


@pytest.mark.parametrize(
    "points",
    [
        1.0,
        [1, 2.0],
        numpy.ones(2),
        numpy.ones(2, bool),
        "1",
        None,
        numpy.ma.masked_equal([1, 2], 2),
    ],
)
def test_what_is_no_integer_is_refused(points):
    with pytest.raises(TypeError):
        square(8)(points)


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_in_and_out(layout):
    plan = square(12)
    points = layout(block())
    expected = plan.table()[points.astype(int)]
    assert numpy.array_equal(plan(points), expected)
    for source in points, numpy.array(points, numpy.uint16, order="C"), points.copy("F"):
        out = layout(numpy.zeros_like(block()))
        assert plan(source, out=out) is out
        assert numpy.array_equal(out, expected)
    plan(points, out=points)
    assert numpy.array_equal(points, expected)


def test_inputs_are_broadcast():
    field = gf2slice.Field(12)
    x, y = numpy.arange(5, dtype=numpy.int8)[:, None], block()[0, 0]
    assert numpy.array_equal(field.compile("x + y + z")(x, y, 0x800), x ^ y ^ 0x800)
    assert numpy.array_equal(field.compile("x + y")(block().T, block().T.copy()), 0 * block().T)
    with pytest.raises(ValueError, match="broadcast"):
        field.compile("x*y")([1, 2], [1, 2, 3])
    with pytest.raises(TypeError, match="2 input"):
        field.compile("x*y")(1)


def test_an_output_that_is_shifted_against_its_input():
    memory = numpy.arange(4001, dtype=numpy.uint16)
    square(12)(memory[:-1], out=memory[1:])
    assert numpy.array_equal(memory[1:], square(12).table()[:4000])


def test_a_bad_output_is_refused():
    with pytest.raises(TypeError, match="int8 cannot hold"):
        square(8)([1], out=numpy.zeros(1, numpy.int8))
    with pytest.raises(gf2slice.Error, match="shape"):
        square(8)([1], out=numpy.zeros(2, numpy.uint8))
    with pytest.raises(gf2slice.Error, match="read-only"):
        square(8)([1], out=numpy.frombuffer(b"a", numpy.uint8))


@pytest.mark.parametrize("degree, dtype", [(24, "u4"), (24, "i8"), (64, "u8"), (64, "i8")])
@pytest.mark.parametrize("order", "CF")
def test_a_dense_array_is_not_copied(degree, dtype, order):
    plan, points = square(degree), numpy.ones((500, 400), dtype, order)
    points.flags.writeable = False
    out = plan(points)
    tracemalloc.start()
    plan(points, out=out)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < points.nbytes / 20


def test_chunks_and_threads_change_nothing():
    # So many steps that the field takes several chunks.
    field = gf2slice.Field(18)
    plan = field.compile("sum(x^(i^3), i = 1..150)")
    table = plan.table()
    points = numpy.random.default_rng(2).integers(field.order, size=field.order, dtype="u4")
    assert numpy.array_equal(plan.table(threads=2), table)
    for threads in 1, 3, None:
        assert numpy.array_equal(plan(points, threads=threads), table[points])


def test_no_parameter_is_left_over_from_an_earlier_call():
    plan = gf2slice.Field(8).compile("a*x + b", parameters=["a", "b"])
    assert plan(2, parameters={"a": 2, "b": 1}) == 5
    for parameters, words in [
        ({"a": 2}, "`b` has no value"),
        ({"a": 2, "b": 1, "c": 1}, "no parameter `c`"),
        ({"a": -1, "b": 1}, "outside"),
    ]:
        with pytest.raises(gf2slice.Error, match=words):
            plan(2, parameters=parameters)


def test_a_bad_table_is_refused():
    field = gf2slice.Field(2)
    for job in field.check, field.expand, field.profile:
        for table in [0, 1, 2], [[0, 1], [2, 3]], numpy.arange(8):
            with pytest.raises(gf2slice.Error, match="shape"):
                job(table)
        for last in -1, 4, 2**32 + 3:
            with pytest.raises(gf2slice.Error, match="outside"):
                job(numpy.array([0, 1, 2, last]))
        with pytest.raises(gf2slice.Error):
            job(numpy.array([0, 1, 2, 4], numpy.uint32))
    with pytest.raises(MemoryError):
        square(64).table()


@pytest.mark.parametrize("dtype", TYPES, ids=str)
def test_a_type_that_spells_out_its_byte_order(dtype):
    field = gf2slice.Field(6)
    # Swapping twice leaves the native order spelled out.
    points = numpy.arange(64).astype(dtype.newbyteorder().newbyteorder())
    inverse = field.compile("1/x")
    assert inverse(points, out=points.copy()).tolist() == inverse.table().tolist()
    for table, text in (points, "x"), (inverse(points), "1/x"):
        assert field.check(table).collision == field.check(table.tolist()).collision
        assert field.expand(table) == field.expand(text)
        assert field.profile(table) == field.profile(text)


def test_a_table_from_ctypes():
    table = (ctypes.c_uint32 * 4)(0, 2, 3, 1)
    for given in table, numpy.ctypeslib.as_array(table):
        assert gf2slice.Field(2).check(given).complete
