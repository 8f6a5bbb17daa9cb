"""The same answers as the galois package, whose default fields have the same representation."""

from collections import Counter

import galois
import numpy
import pytest

import gf2slice


def peer(degree, **options):
    # Compiling galois's kernels takes longer than these tests do without them.
    return galois.GF(2**degree, compile="python-calculate", **options)


def trace(x, m):
    powers = (x ** (1 << k) for k in range(m, type(x).degree, m))
    return sum(powers, start=x)


def is_permutation(values):
    return len(set(values.tolist())) == len(values)


@pytest.mark.parametrize("n, m", [(6, 2), (8, 4), (15, 5), (32, 8), (64, 16), (66, 22), (100, 20)])
def test_every_backend_evaluates_as_galois_does(n, m):
    theirs, ours = peer(n), gf2slice.Field(n)
    assert ours.modulus == int(theirs.irreducible_poly)
    x, y = theirs.Random(20, low=1, seed=n), theirs.Random(20, seed=n + 1)
    a = theirs.Random(seed=n + 2)
    expected = x * (trace(x, m) + y) + a * y**5 + theirs(2) ** 7 / x
    for backend in gf2slice.backends():
        text = "x*(Tr(x, m) + y) + a*y^5 + g^7/x"
        plan = ours.compile(text, let={"m": m}, parameters="a", backend=backend)
        assert plan.backend == backend
        assert plan(x, y, parameters={"a": a}).tolist() == expected.tolist(), backend


def test_another_modulus():
    theirs, ours = peer(8, irreducible_poly=0x11B), gf2slice.Field(modulus="x^8+x^4+x^3+x+1")
    assert ours == gf2slice.Field(8, modulus=0x11B) != gf2slice.Field(8)
    assert ours.primitive_element == int(theirs.primitive_element)
    assert ours.compile("1/x").table()[1:].tolist() == (theirs.units**-1).tolist()


def test_verdicts_and_hits_are_those_of_the_definition():
    theirs, ours = peer(4), gf2slice.Field(4)
    x, complete = theirs.elements, []
    for d in range(1, 15):
        for a in range(1, 16):
            values = theirs(a) * x**d
            is_complete = is_permutation(values) and is_permutation(values + x)
            complete += [{"d": d, "a": a}] * is_complete
            for verdict in ours.check("a*x^d", let={"a": a, "d": d}), ours.check(values):
                assert verdict.permutation == is_permutation(values)
                assert verdict.complete == bool(verdict) == is_complete
                if collision := verdict.collision:
                    image = values if collision.of == "f" else values + x
                    assert image[list(collision.points)].tolist() == [collision.value] * 2
                assert (collision is None) == is_complete
    search = ours.search("a*x^d", {"d": range(1, 15), "a": "nonzero"})
    assert [hit.parameters for hit in search] == complete


def test_an_expansion_has_the_values_of_its_table():
    theirs, ours = peer(5), gf2slice.Field(5)
    table = numpy.random.default_rng(5).permutation(32)
    for inverse, expected in (False, table), (True, table.argsort()):
        terms = ours.expand(table, inverse=inverse).terms
        values = sum((theirs(c) * theirs.elements**e for e, c in terms.items()), theirs.Zeros(32))
        assert values.tolist() == expected.tolist()


def test_a_profile_has_the_differences_of_its_table():
    theirs = peer(5)
    x = theirs.elements
    f = numpy.asarray(x**7 + theirs(3) * x**3, dtype=int)
    rows = [numpy.bincount(f ^ f[numpy.arange(32) ^ a], minlength=32) for a in range(1, 32)]
    profile = gf2slice.Field(5).profile("x^7 + 0x3*x^3")
    assert profile == gf2slice.Field(5).profile(f)
    assert profile.differential_spectrum == Counter(numpy.ravel(rows).tolist())
    assert profile.differential_uniformity == numpy.max(rows)
    assert profile.image_size == len(set(f))
    assert profile.fixed_points == sum(f == numpy.arange(32))


def test_a_family_member_is_its_polynomial():
    theirs, ours = peer(9), gf2slice.Field(9)
    member = ours.family("trace", m=3, seed=1)
    x, u, v = theirs.elements, theirs(member.parameters["u"]), theirs(member.parameters["v"])
    values = x * (u * trace(x, 3) + u * x) + v * x
    assert ours.compile(member.formula).table().tolist() == values.tolist()
    assert ours.compile(member.inverse)(values).tolist() == x.tolist()


@pytest.mark.parametrize("degree, modulus", [(1, None), (8, 0x11B), (100, None)])
def test_fields_and_polynomials_go_in_and_come_out(degree, modulus):
    theirs = peer(degree, irreducible_poly=modulus)
    ours, x = gf2slice.Field(theirs), theirs.Random(9, seed=1)
    assert ours == gf2slice.Field(modulus=theirs.irreducible_poly)
    f = galois.Poly.Degrees([7, 2, 0], theirs.Random(3, low=1, seed=2))
    assert ours.formula(f)(x).tolist() == f(x).tolist()
    assert ours.expand(f).to_galois(theirs)(x).tolist() == f(x).tolist()
    assert ours.formula("x^2").compose(f)(list(x)).tolist() == (f(x) ** 2).tolist()
    assert ours.expand("0").to_galois(theirs) == galois.Poly.Zero(theirs)


def test_objects_of_another_field():
    theirs, ours = peer(8, irreducible_poly=0x11B), gf2slice.Field(8)
    for call in (
        lambda: ours.check(galois.Poly([3, 0], field=theirs)),
        lambda: ours.expand("x").to_galois(theirs),
        lambda: gf2slice.Field(galois.GF(7, compile="python-calculate")),
    ):
        with pytest.raises(gf2slice.Error, match="0x11b|characteristic 2"):
            call()
    for call in (
        lambda: ours.formula("x")(theirs([1, 2])),
        lambda: ours.formula("x")([theirs(1), theirs(2)]),
        lambda: ours.check(theirs.elements),
        lambda: ours.check("a*x", let={"a": theirs(2)}),
        lambda: ours.formula("x").rescale(theirs(2)),
        lambda: ours.search("a*x", {"a": theirs([2, 3])}),
    ):
        with pytest.warns(gf2slice.ModulusWarning, match="0x11b") as caught:
            call()
        assert caught[0].filename == __file__
