"""The package in a real Sage. `.ci/bindings sage` runs this."""

import doctest
import pickle
import re
from pathlib import Path

import numpy
import pytest
from sage.all import GF, SR, ZZ, PolynomialRing, latex, matrix, set_random_seed, srange, vector
from sage.crypto.sbox import SBox
from sage.repl.preparse import preparse

import gf2slice
from gf2slice import Field, Fields

T = GF(2)["t"].gen()
AES = T**8 + T**4 + T**3 + T + 1
FIELDS = {
    "GF(2)": lambda: GF(2),
    "GF(2) givaro": lambda: GF(2, impl="givaro"),
    "default": lambda: GF(2**8, "a"),
    "givaro": lambda: GF(2**8, "a", modulus=AES, impl="givaro"),
    "ntl": lambda: GF(2**8, "a", modulus=AES, impl="ntl"),
    "pari": lambda: GF(2**8, "a", modulus=AES, impl="pari_ffelt"),
    "logarithms": lambda: GF(2**8, "a", modulus=AES, repr="log"),
    "64": lambda: GF(2**64, "a"),
    "128": lambda: GF(2**128, "a"),
    "128 pari": lambda: GF(
        2**128, "a", modulus=(T**128 + T**7 + T**2 + T + 1).reverse(), impl="pari_ffelt"
    ),
}


@pytest.fixture(params=FIELDS)
def K(request):
    set_random_seed(1)
    return FIELDS[request.param]()


def test_values_are_those_of_sage(K):
    field, ring = Field(K), K["t"]
    assert field == Field(modulus=K.modulus())
    points, a = [K(0), K(1), *(K.random_element() for _ in range(20))], K.random_element()
    f, h = ring.random_element(9), ring.random_element(4)
    for function in field.formula(f), field.compile(f), field.expand(f):
        values = function(points)
        assert values == [f(p) for p in points] and all(v.parent() is K for v in values)
        assert function(a) == f(a) and function(a).parent() is K
    quotient = f / h
    expected = [quotient(p) if quotient.denominator()(p) else 0 for p in points]
    assert field.formula(quotient)(points) == expected
    assert field.formula("x^2").compose(f)(a) == f(a) ** 2
    assert field.formula("c*L(x)", let={"c": a, "L(x)": f})(points) == [a * f(p) for p in points]
    scaled = field.formula("c*x", parameters="c")
    assert scaled(1, parameters={"c": a}) == scaled.bind({"c": a})(K(1)) == a
    assert field.element("c^3", let={"c": a}) == a**3


def test_a_polynomial_comes_out(K):
    field = Field(K)
    f = K["x"].random_element(min(20, K.order() - 1))
    assert field.expand(f).to_sage(K) == f
    assert field.expand(f).to_sage(K["u"]) == f(K["u"].gen())
    assert field.expand("0").to_sage(K) == 0
    inverse = field.expand("1/x")
    assert field.expand(inverse.to_sage(K)) == inverse
    assert inverse.to_sage(K).degree() == max(K.order() - 2, 1)


def test_a_dense_ring_refuses_a_huge_degree():
    K = GF(2**64, "a")
    with pytest.raises(gf2slice.Error, match="sparse"):
        Field(K).expand("1/x").to_sage(K["x"])


def test_containers():
    K = GF(16, "a", modulus=T**4 + T**3 + 1)
    a, square = K.gen(), Field(K).formula("x^2")
    assert square(vector([a, a**3])) == [a**2, a**6]
    assert square(matrix([[a, 1]])) == [[a**2, 1]]
    assert square(numpy.array([a], dtype=object)).tolist() == [a**2]
    assert square([1, a]) == [1, a**2]
    assert Field(K).to_sage(numpy.arange(4), K) == [0, 1, a, a + 1]
    table = [p**7 for p in Field(K).to_sage(range(16), K)]
    assert Field(K).expand(table).terms == {7: 1}


def test_witnesses_and_hits_are_sage_elements():
    K = GF(16, "a", modulus=T**4 + T**3 + 1)
    field, a, x = Field(K), K.gen(), K["x"].gen()
    f = x**3 + a * x
    p, q = field.check(f).collision.points
    assert p != q and f(p) == f(q) and p.parent() is K
    g = (a * f(a**2 * x**2)) % (x**16 + x)
    w = field.equivalent(f, g, "qm").witness
    assert all(g(p) == w.a * f(w.b * p**w.d) for p in K)

    expected = {c for c in K if len({p**4 + c * p for p in K}) == 16}
    c, u = K["c, u"].gens()
    for template, values in ("x^4 + c*x", K), ("x^4 + c*x", list(K)), (u**4 + c * u, "field"):
        search = field.search(template, {"c": values}, property="permutation")
        assert {hit.parameters["c"] for hit in search} == expected
        assert pickle.loads(pickle.dumps(search)).count() == len(expected)
    assert field.tuple_map((u, c + a * u**3))(a, a**2) == (a**2, a + a**7)

    L = GF(2**9, "b")
    v = L.gen() ** 73
    assert Field(L).family("trace", m=3, v=v).parameters["v"] == v


def test_objects_of_another_field_are_refused():
    K, field = GF(2**8, "a", modulus=AES), Field(8)
    a, x, f = K.gen(), K["x"].gen(), field.formula("x")
    for call in (
        lambda: f(a),
        lambda: f([1, a]),
        lambda: f(GF(16, "b").gen()),
        lambda: f(GF(7)(3)),
        lambda: f(matrix(GF(7), [[3]])),
        lambda: f.rescale(a),
        lambda: f.compose(x),
        lambda: field.check(x**3),
        lambda: field.check(1 / x),
        lambda: field.check(ZZ["x"].gen()),
        lambda: field.check(list(K)),
        lambda: field.check("a*x", let={"a": a}),
        lambda: field.search("a*x", {"a": [a]}),
        lambda: field.search("a*x", {"a": K}),
        lambda: field.expand(f).to_sage(K),
        lambda: field.to_sage(1, K),
        lambda: Fields([8, 9]).check(x**3),
        lambda: Field(GF(9, "b")),
        lambda: Field(modulus=x**2 + x + a),
    ):
        with pytest.raises(gf2slice.Error, match="modulus|characteristic 2|loop over fields"):
            call()
    with pytest.raises(gf2slice.Error, match="expected an integer"):
        Field(K).check("x^a", let={"a": a})
    with pytest.raises(TypeError, match="symbolic"):
        field.check(SR.var("x") ** 3)
    with pytest.raises(TypeError, match="order of bit patterns"):
        Field(K).check(K)
    with pytest.raises(gf2slice.Error, match="three inputs"):
        field.formula(PolynomialRing(GF(2), 4, "v").gen())


def test_a_polynomial_over_the_prime_field_suits_every_field():
    rows = Fields(srange(3, 9)).check(T**3, property="permutation")
    assert [row.result.holds for row in rows] == [n % 2 == 1 for n in range(3, 9)]


def test_integers_under_the_preparser(tmp_path):
    script = """
F = Field(6, modulus=0x5b)
search = F.search("a*x^d", {"d": srange(2, 2^6 - 1), "a": [1..63]})
member = F.family("trace", m=6/3, u=1, seed=5)
results = [
    search.count(threads=2, effort=20),
    len(search.hits(limit=3)),
    sum(search.shard(i, 2).count() for i in srange(2)),
    F.search("x^d", {"d": range(1, 63, 2)}, property="permutation").count(),
    F.check("x^d + c*x", let={"d": 2^2, "c": 3}, effort=10, memory_limit=2^30).complete,
    F.formula("x^2")(3, threads=1),
    F.formula("x^2")([2, 3]).tolist(),
    Field(128).formula("x^2")(2^50),
    F.format_element(5),
    member.parameters["m"],
    F.profile("x^9", output_bits=3, effort=30).nonlinearity,
    Field(2).whole_table([0, 1, 3, 2], "difference")[1, 1],
    Fields("2*m", m=[1..3]).check("x^3")[1].degree,
    Fields(5).profile("x^3")[0].result.differential_uniformity,
]
"""
    names = {}
    exec(f"from sage.all import *\nfrom gf2slice import Field, Fields\n{preparse(script)}", names)
    odd = sum(ZZ(d).gcd(63) == 1 for d in range(1, 63, 2))
    complete = Field(6).check("x^4 + 0x3*x").complete
    expected = [196, 3, 196, odd, complete, 5, [4, 5], 2**100, "0x5", 2, 28, 4, 4, 2]
    assert names["results"] == expected


def test_an_s_box_has_the_same_tables():
    field = Field(5)
    box = SBox(field.compile("x^7 + x^3*Tr(x)").table().tolist())
    for kind, theirs in [
        ("difference", box.difference_distribution_table()),
        ("walsh", box.linear_approximation_table(scale="fourier_coefficient")),
    ]:
        assert field.whole_table(box, kind).tolist() == [list(row) for row in theirs]
    assert latex(field.formula("x^12")) == "x^{12}"


def test_the_manual():
    page = (Path(__file__).parents[3] / "docs/python.md").read_text()
    text = "\n".join(re.findall(r"^```sage\n(.*?)^```", page, re.M | re.S))
    text = re.sub("^sage: (.*)", lambda line: f">>> {preparse(line[1])}", text, flags=re.M)
    names = {}
    exec("from sage.all import *", names)
    results = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, names, "sage", None, 0)
    )
    assert results.attempted and not results.failed
