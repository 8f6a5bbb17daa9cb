"""Single elements, polynomials by their terms, and figures of tables."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from typing import get_args

import numpy
import pytest

import gf2slice
from gf2slice import Field, TableMeter, TermChecker
from gf2slice._arguments import Property

DEGREES = [1, 6, 8, 16, 24, 64, 66, 128]
PRESENT = [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2]
FIGURES = ["differential_uniformity", "linearity", "boomerang_uniformity"]


def elements(field):
    draw = random.Random(field.degree)
    return [0, 1, field.order - 1, *(draw.randrange(field.order) for _ in range(9))]


def text(coefficients, exponents):
    return " + ".join(f"{c:#x}*x^{e}" for c, e in zip(coefficients, exponents, strict=True))


@pytest.mark.filterwarnings("ignore::gf2slice.DivisionWarning")
@pytest.mark.parametrize("degree", DEGREES)
def test_single_elements_agree_with_arrays(degree):
    field, m = Field(degree), max(1, degree // 2)
    xs = elements(field)
    ys = xs[::-1]
    for formula, method in {
        "x*y": field.mul,
        "x/y": field.div,
        "1/x + 0*y": lambda a, _: field.inverse(a),
        "x^0 + 0*y": lambda a, _: field.pow(a, 0),
        "x^-5 + 0*y": lambda a, _: field.pow(a, -5),
        "x^(2^200 + 3) + 0*y": lambda a, _: field.pow(a, 2**200 + 3),
        "Tr(x) + 0*y": lambda a, _: field.trace(a),
        f"Tr(x, {m}) + 0*y": lambda a, _: field.trace(a, m),
        f"Norm(x, {m}) + 0*y": lambda a, _: field.norm(a, m),
    }.items():
        plan = field.compile(formula)
        expected = plan(xs, ys).tolist()
        for call in method, plan:
            values = list(map(call, xs, ys))
            assert values == expected and set(map(type, values)) == {int}, formula
            if degree <= 64:
                assert list(map(call, *numpy.array([xs, ys], numpy.uint64))) == expected


@pytest.mark.parametrize("backend", gf2slice.backends())
def test_one_value_with_parameters_on_every_back_end(backend):
    field = Field(24)
    plan, xs = field.compile("a*x^7 + y*z", parameters="a", backend=backend), elements(field)
    for a in 0, 5:
        expected = plan(xs, 3, xs, parameters={"a": a}).tolist()
        assert [plan(x, 3, x, parameters={"a": a}) for x in xs] == expected
    with pytest.raises(gf2slice.Error, match="`a` has no value"):
        plan(1, 2, 3)


@pytest.mark.parametrize("degree", [8, 64, 128])
def test_bad_single_elements(degree):
    field = Field(degree)
    for call in field.mul, field.div, field.compile("x*y"), field.pow, field.trace, field.norm:
        for bad in -1, 2**degree, 2**200:
            with pytest.raises(gf2slice.Error, match=f"^{bad:#x} lies outside"):
                call(bad, 1)
        for operands in (1.0, 1), (1, 1.0), ("1", 1), (None, 1):
            with pytest.raises(TypeError):
                call(*operands)
    for m in -1, 0, 3, 2**40:
        with pytest.raises(gf2slice.Error):
            field.trace(1, m)
    with pytest.raises(gf2slice.Error, match="threads"):
        field.compile("x")(1, threads=0)


def test_a_polynomial_from_its_terms():
    field = Field(4)
    terms = [3, 1, 1, 0, 5], [18, 3, 2**127, 2, 0]
    assert field.expand(field.polynomial(*terms)) == field.expand(text(*terms))
    assert field.polynomial(numpy.array([2]), range(1, 2))(1) == 2
    assert field.polynomial([], [])(7) == 0


@pytest.mark.parametrize("property", get_args(Property))
@pytest.mark.parametrize("degree", [3, 5, 9])
def test_terms_agree_with_checks_of_text(degree, property):
    field, draw = Field(degree), numpy.random.default_rng(degree)
    coefficients = draw.integers(field.order, size=(1100, 2)) * (draw.random((1100, 2)) < 0.6)
    exponents = draw.integers(8, size=(1100, 2)) * draw.choice([1, 1, 73], size=(1100, 2))
    answers = field.check_many(coefficients, exponents, property=property)
    assert answers.dtype == bool and answers.shape == (1100,)
    checker = TermChecker(field, property)
    assert (checker.check_many(coefficients, exponents, threads=1) == answers).all()
    for row in [*numpy.flatnonzero(answers)[-15:], *range(0, 1100, 45)]:
        c, e = coefficients[row], exponents[row]
        holds = field.check(text(c, e), property=property).holds
        assert holds == answers[row] == checker.check(c, e) == checker.check(c.tolist(), e.tolist())


def test_rows_of_every_kind():
    checker = TermChecker(Field(8))
    coefficients = numpy.arange(256)[:, None]
    expected = checker.check_many(coefficients, [86])
    assert expected.sum() == 48
    for dtype in "u1", ">i2", "u8", object:
        exponents = numpy.full((256, 2), 86, dtype)[:, ::2]
        assert (checker.check_many(coefficients.astype(dtype), exponents) == expected).all()
    assert (checker.check_many(coefficients.tolist(), [86 + (255 << 100)]) == expected).all()
    padded = numpy.asfortranarray(coefficients * [0, 1])
    assert (checker.check_many(padded, [3, 86]) == expected).all()
    assert checker.check_many(numpy.zeros((0, 3), int), [1, 2, 3]).shape == (0,)
    assert checker.check_many([[], []], []).tolist() == [False, False]
    wide = Field(128).check_many(
        [[1 << 64], [0], [1 << 127]], [[2], [2], [3]], property="permutation"
    )
    assert wide.tolist() == [True, False, False]


@pytest.mark.parametrize(
    "coefficients, exponents, words",
    [
        ([256], [1], "0x100 lies outside"),
        ([-1], [1], "-0x1 lies outside"),
        (numpy.array([-1]), [1], "-0x1 lies outside"),
        ([1], [-1], "an exponent must be at least 0"),
        ([1], numpy.array([-1]), "an exponent must be at least 0"),
        ([1], [2**128], "an exponent must be less"),
        ([1, 2], [1, 2, 3], "shape"),
        ([[1]], [[1]], "shape"),
        (1, 1, "shape"),
    ],
)
def test_bad_terms(coefficients, exponents, words):
    field = Field(8)
    for call in field.polynomial, TermChecker(field).check, lambda c, e: field.check_many([c], [e]):
        with pytest.raises(gf2slice.Error, match=words):
            call(coefficients, exponents)
        with pytest.raises(TypeError):
            call([1], [1.0])


def test_an_undecided_candidate_is_never_taken_for_an_answer():
    checker = pickle.loads(pickle.dumps(TermChecker(Field(127), "permutation", effort=8)))
    coefficients, exponents = [[1, 0, 0], [1, 2, 1], [0, 0, 0]], [7, 19, 1021]
    with pytest.raises(gf2slice.UndecidedError):
        checker.check(coefficients[1], exponents)
    with pytest.raises(gf2slice.UndecidedError, match="row 1"):
        checker.check_many(coefficients, exponents)
    for given in True, False:
        answers = checker.check_many(coefficients, exponents, undecided=given)
        assert answers.tolist() == [True, given, False]


@pytest.mark.parametrize("input_bits, output_bits", [(2, 2), (5, 5), (8, 8), (6, 2), (3, 11)])
def test_a_meter_agrees_with_profiles(input_bits, output_bits):
    meter = pickle.loads(pickle.dumps(TableMeter(input_bits, output_bits)))
    table = numpy.random.default_rng(4).integers(1 << output_bits, size=1 << input_bits)
    kinds = ["difference", "walsh", "boomerang"][: 2 + (input_bits == output_bits)]
    for name, kind in zip(FIGURES, kinds, strict=False):
        whole = abs(Field(input_bits).whole_table(table, kind, output_bits=output_bits))
        figure = whole[int(kind != "walsh") :, int(kind != "difference") :].max()
        measure = getattr(meter, name)
        for given in table, table.tolist(), table.astype(">u2"), table.repeat(2)[::2]:
            assert measure(given) == measure(given, figure) == figure
            assert measure(given, bound=figure - 1) is None


def test_a_meter_for_large_tables():
    table = Field(14).compile("x^3").table()
    assert TableMeter(14).differential_uniformity(table) == 2
    assert TableMeter(14).linearity(table, 100) is None


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: TableMeter(0), "at least 1"),
        (lambda: TableMeter(21), "21"),
        (lambda: TableMeter(4, 33), "33"),
        (lambda: TableMeter(4).linearity(PRESENT[1:]), "shape"),
        (lambda: TableMeter(4).linearity(numpy.reshape(PRESENT, (4, 4))), "shape"),
        (lambda: TableMeter(4, 3).linearity(PRESENT), "index 0"),
        (lambda: TableMeter(1).linearity([0, 2**32 + 1]), "index 1"),
        (lambda: TableMeter(1).linearity([0, 2**64]), "less than"),
        (lambda: TableMeter(1).linearity(numpy.array([0, -1])), "at least 0"),
        (lambda: TableMeter(4).linearity(PRESENT, -1), "bound"),
        (lambda: TableMeter(4, 5).boomerang_uniformity(PRESENT), "as many"),
        (lambda: TermChecker(Field(4), "pretty"), "pretty"),
        (lambda: Field(4).check_many([1, 1], [1, 2]), "a row of terms"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(gf2slice.Error, match=words):
        call()


def test_threads_share_a_checker_and_a_meter():
    field = Field(8)
    checker, meter = TermChecker(field, "apn"), TableMeter(8)
    tables = [field.polynomial([1], [d])(range(256)) for d in range(64)]
    with ThreadPoolExecutor(4) as pool:
        by_terms = list(pool.map(lambda d: checker.check([1], [d]), range(64)))
        by_table = list(pool.map(meter.differential_uniformity, tables))
    assert by_terms == [figure == 2 for figure in by_table] and any(by_terms)
