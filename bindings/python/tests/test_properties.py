"""Properties, domains, tuples, figures and equivalence, against their definitions."""

import pickle
from collections import Counter
from itertools import combinations, product

import numpy
import pytest

import gf2slice
from gf2slice import Field

FIELD = Field(4)
POINTS = range(16)
TIMES = FIELD.compile("x*y")(*numpy.ogrid[:16, :16]).tolist()


def is_flat(f, points):
    a, b, c, d = points
    return a ^ b == c ^ d and f[a] ^ f[b] == f[c] ^ f[d]


def is_collinear(f, points):
    a, b, c = points
    return TIMES[a ^ b][f[a] ^ f[c]] == TIMES[a ^ c][f[a] ^ f[b]]


DEFINITIONS = {
    "involution": lambda f: all(f[f[x]] == x for x in POINTS),
    "2-to-1": lambda f: set(Counter(f).values()) == {2},
    "apn": lambda f: not any(is_flat(f, four) for four in combinations(POINTS, 4)),
    "o-polynomial": lambda f: (
        len(set(f)) == 16 and not any(is_collinear(f, three) for three in combinations(POINTS, 3))
    ),
}
REFUTES = {
    "collision": lambda f, p: f[p[0]] == f[p[1]],
    "not-undone": lambda f, p: f[p[0]] == p[1] and f[p[1]] != p[0],
    "triple": lambda f, p: len(p) == 3 and len({f[x] for x in p}) == 1,
    "lone": lambda f, p: f.count(f[p[0]]) == 1,
    "flat": is_flat,
    "collinear": is_collinear,
}


@pytest.mark.parametrize("name", DEFINITIONS)
def test_a_property_and_its_witness(name):
    answers = set()
    for d, a in product(range(1, 15), (0, 1)):
        text = f"x^{d} + {a}*x"
        f = FIELD.compile(text).table().tolist()
        for verdict in FIELD.check(text, property=name), FIELD.check(f, property=name):
            assert verdict.holds == DEFINITIONS[name](f) == (verdict.witness is None)
            if witness := verdict.witness:
                assert REFUTES[witness.kind](f, witness.points)
                assert list(witness.values) == [f[x] for x in witness.points]
            answers.add(verdict.holds)
    assert answers == {True, False}


def test_a_domain():
    circle = [x for x in POINTS if FIELD.formula("x^5")(x) == 1]
    for text in "x^3", "x^5", "g*x", "g^3*x":
        f = FIELD.formula(text)
        for function in text, f, f(POINTS):
            verdict = FIELD.check(function, on="mu(q+1)", let={"q": 4})
            assert verdict.property == "permutation"
            assert verdict.holds == (sorted(f(circle).tolist()) == circle)
    assert FIELD.check("g*x", on="subfield(2)").witness.kind == "escape"


def test_a_tuple():
    field, pairs = Field(3), list(product(range(8), repeat=2))
    feistel = field.tuple_map("(y, x + a*y^3)", parameters="a")
    assert feistel(1, 2, parameters={"a": 1}) == (2, 1 ^ field.element("g^3"))
    assert pickle.loads(pickle.dumps(feistel))(1, 2, parameters={"a": 0}) == (2, 1)
    assert field.search(feistel, {"a": "field"}, property="permutation").count() == 8

    text = "(x*y, x + y^3)"
    f = field.tuple_map(text)
    for function in text, f, f.components, ("x*y", "x + y^3"), str(f):
        collision = field.check(function, property="permutation").collision
        assert [f(*point) for point in collision.points] == [collision.value] * 2
    assert field.profile(text).image_size == len({f(*pair) for pair in pairs})
    x, y = numpy.array(pairs).T
    assert [values.tolist() for values in field.tuple_map(["y", "x"])(x, y)] == [[*y], [*x]]


def test_whole_tables_and_their_figures():
    f = numpy.random.default_rng(4).permutation(16).tolist()
    pairs = list(product(POINTS, POINTS))
    entries = {
        "difference": lambda a, b: sum(f[x ^ a] ^ f[x] == b for x in POINTS),
        "walsh": lambda a, b: sum((-1) ** (a & x ^ b & f[x]).bit_count() for x in POINTS),
        "boomerang": lambda a, b: sum(f[x] ^ f[y] == f[x ^ a] ^ f[y ^ a] == b for x, y in pairs),
    }
    for kind, entry in entries.items():
        for function in f, FIELD.expand(f):
            table = FIELD.whole_table(function, kind)
            assert table.tolist() == [[entry(a, b) for b in POINTS] for a in POINTS]
    profile = FIELD.profile(f, figures=["boomerang", "preimage_counts", "ortho-derivative"])
    assert profile.boomerang_spectrum == Counter(table[1:, 1:].ravel().tolist())
    assert (profile.preimage_counts, profile.nonlinearity) == ({1: 16}, None)
    assert set(profile.absent) == {"ortho_differential_spectrum", "ortho_walsh_spectrum"}


def test_the_c_differential_of_a_table_is_that_of_its_field():
    f, found = [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2], set()
    for shift, modulus in product(range(4), (0x13, 0x19, 0x1F)):
        field, g = Field(modulus=modulus), f[shift:] + f[:shift]
        times = field.formula("x*y")(*numpy.ogrid[:16, :16])
        rows = (
            Counter(g[x ^ a] ^ times[c, g[x]] for x in POINTS)
            for a in POINTS
            for c in POINTS
            if c != 1
        )
        expected = max(max(row.values()) for row in rows)
        assert field.profile(g, figures="c-differential").c_differential_uniformity == expected
        found.add((shift, expected))
    assert len(found) > 4


def test_output_bits():
    assert Field(8).profile("x^17").fewest_output_bits == 4
    assert Field(8).profile("x^17", output_bits=4).nonlinearity == 120
    assert Field(2).whole_table([0, 1, 2, 7], "difference", output_bits=3).shape == (4, 8)
    assert Field(2).profile([0, 1, 2, 7], output_bits=3).differential_uniformity == 2


def test_equivalence():
    field = Field(8)
    f, g = "x + x^16 + x^31", "g*(g*x^7 + g^16*x^112 + g^31*x^217)"
    witness = field.equivalent(f, field.compile(g).table(), "qm").witness
    names = {"a": witness.a, "b": witness.b, "d": witness.d, "F(x)": f}
    assert field.expand("a*F(b*x^d)", let=names) == field.expand(g)
    different = field.equivalent(f, "x^3", "qm")
    assert not different and different.witness is None
    moves = Field(7).equivalent("x^3", "x^85 + x", "cpp").witness
    assert moves == (gf2slice.Move("invert"), gf2slice.Move("add-x"))
    assert field.equivalent(f, f, "cpp").witness == ()

    classes = field.classify([f, "x^2 + x", g, field.compile("x^3").table()], "qm")
    assert [(c.first, c.known) for c in classes] == [
        (0, None),
        (1, "affine"),
        (0, None),
        (3, "monomial"),
    ]
    [undecided] = Field(127).classify(["1/(x^3 + x + g)"], "qm")
    assert undecided.first is None and undecided.reason
    with pytest.raises(gf2slice.UndecidedError):
        bool(Field(127).equivalent("1/(x^3 + x + g)", "x", "qm"))


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: FIELD.check("x", on="mu(7)"), "does not divide"),
        (lambda: FIELD.check("(x, y)", on="mu(5)"), "tuple"),
        (lambda: FIELD.compile("(x, y)"), "tuple_map"),
        (lambda: FIELD.tuple_map("x"), "two or three"),
        (lambda: FIELD.tuple_map(["(x, y)", "x"]), "cannot be a tuple"),
        (lambda: FIELD.expand("(x, y)"), "tuple"),
        (lambda: FIELD.whole_table("(x, y)", "walsh"), "tuple"),
        (lambda: FIELD.equivalent("(x, y)", "x", "qm"), "tuple"),
        (lambda: FIELD.profile("(x, y)", figures="c-differential"), "tuple"),
        (lambda: FIELD.profile("x", figures="beauty"), "no figure `beauty`"),
        (lambda: FIELD.profile(POINTS, output_bits=2), "bit"),
        (lambda: FIELD.profile(POINTS, output_bits=33), "33"),
        (lambda: FIELD.whole_table("x", "linear"), "kind"),
        (lambda: Field(14).whole_table("x", "walsh"), "13"),
        (lambda: FIELD.classify(["x"], "ccz"), "no relation"),
        (lambda: FIELD.check("2*x", coefficients="octal"), "decimal or hex"),
        (lambda: FIELD.check("L(x^2)", let={"L(t)": FIELD.formula("x^3")}), "only text"),
        (lambda: FIELD.search(FIELD.formula("g*x", parameters="g"), {"a": "field"}), "no value"),
        (lambda: FIELD.search(FIELD.formula("x*y"), {"y": "field"}), "both an input"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(gf2slice.Error, match=words):
        call()


def test_a_formula_in_x_and_y_is_a_function_of_twice_the_bits() -> None:
    field = gf2slice.Field(3)
    assert field.profile("Tr(x*y)", output_bits=1).nonlinearity == 28
    walsh = field.whole_table("Tr(x*y)", "walsh", output_bits=1)
    assert walsh.shape == (64, 2)
    assert set(abs(walsh[:, 1])) == {8}
    rows = gf2slice.Fields([3, 4]).profile("Tr(x*y)", output_bits=1)
    assert [row.result and row.result.nonlinearity for row in rows] == [28, 120]
