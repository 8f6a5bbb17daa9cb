"""Formulas, verdicts, families and searches; their errors and their pickles."""

import pickle

import numpy
import pytest

import gf2slice
from gf2slice import Field

UNSTRUCTURED = "x^7 + a*x^19 + x^1021"


def monomials(**options):
    return Field(6).search("a*x^d", {"d": "2..62", "a": "nonzero"}, **options)


def copy(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: Field(0), "at least 1"),
        (lambda: Field(129), "from 1 to 128"),
        (lambda: Field(2**40), "less than"),
        (lambda: Field(modulus=0x11), "reducible"),
        (lambda: Field(modulus=-0x11B), "modulus"),
        (lambda: Field(7, modulus=0x11B), "has degree 8"),
        (lambda: Field(8).compile("x", backend="abacus"), "abacus"),
        (lambda: Field(8).check("x", property="bent"), "bent"),
        (lambda: Field(8).check("x", method="luck"), "luck"),
        (lambda: Field(8).check("x", threads=0), "threads"),
        (lambda: Field(8).check("x*y"), "2 input"),
        (lambda: Field(8).check("a*x", let={"a": 256}), "outside"),
        (lambda: Field(8).check("a*x", let={"a": -1}), "the number -1"),
        (lambda: Field(8).check(Field(modulus=0x11B).formula("x")), "is over"),
        (lambda: Field(8).expand("x^3", inverse=True), "not a permutation"),
        (lambda: Field(8).formula("x").format("maple"), "notation"),
        (lambda: Field(8).family("trace", m=4), "even"),
        (lambda: Field(9).family("trace", m=3, v=-2), "at least 0"),
        (lambda: Field(9).family("trace", w=1), "`w`"),
        (lambda: Field(9).family("lift", L="x"), "needs m"),
        (lambda: Field(9).members("tarce"), "no family"),
        (lambda: Field(8).search("a*x", {"a": "nonzer"}), "nonzer"),
        (lambda: monomials().shard(4, 4), "not a shard"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(gf2slice.Error, match=words):
        call()


def test_ordinary_exceptions(tmp_path):
    with pytest.raises(gf2slice.FormulaError) as raised:
        Field(8).formula("x +\n  w")
    assert (copy(raised.value).line, copy(raised.value).column) == (2, 3)
    with pytest.raises(MemoryError):
        Field(60).check("x^7 + x^3", method="exhaustive")
    with pytest.raises(FileNotFoundError):
        monomials().hits(out=tmp_path / "no" / "file")
    with pytest.raises(TypeError):
        Field(8).search("x^d", {"d": [1, 2.5]})


def test_a_warning_points_at_the_caller():
    field = Field(modulus=0x11B)
    for call in field.check, field.element, lambda text: field.search(text, {"a": "field"}):
        with pytest.warns(gf2slice.FormulaWarning, match="primitive") as caught:
            call("g")
        assert [warning.filename for warning in caught] == [__file__]


def test_a_number_serves_as_an_integer_and_as_an_element():
    field = Field(4)
    let = {"k": numpy.int64(3), "big": 2**100 + 2, "minus": -1, "j": "k + 1", "L(x)": "x^j"}
    terms = field.expand("k*x^k + x^(big + 2) + x^minus + L(x)", let=let).terms
    assert terms == {3: 3, 4: 1, (2**100 + 4) % 15: 1, 14: 1}


def test_formulas():
    field = Field(8)
    formula = field.formula("c*t^3 + w", parameters="c", var="t", gen="w")
    bound = formula.bind({"c": 1})
    assert (formula.parameters, bound.parameters, bound.inputs) == (("c",), (), 1)
    assert field.expand(bound.compose(field.formula("x^2"))).terms == {0: 2, 6: 1}
    assert field.expand(bound.rescale(2)) == field.expand("x^3/g^2 + g^2")
    for notation in "plain", "latex", "sage", "magma":
        for printable in bound, field.expand(bound):
            assert field.expand(printable.format(notation, "power")) == field.expand(bound)
    assert field.format_element(field.element("g^200"), elements="power") == "g^200"


def test_undecided_is_never_taken_for_an_answer():
    field = Field(127)
    verdict = field.check(UNSTRUCTURED, let={"a": 2}, effort=8)
    assert (verdict.holds, verdict.complete, verdict.method) == (None, None, None)
    search = field.search(UNSTRUCTURED, {"a": "[g]"})
    assert [type(finding) for finding in search.findings(effort=8)] == [gf2slice.Undecided]
    for call in (
        lambda: bool(verdict),
        lambda: search.hits(effort=8),
        lambda: search.count(effort=8),
    ):
        with pytest.raises(gf2slice.UndecidedError):
            call()


@pytest.mark.parametrize("degree", [6, 12, 126])
def test_every_family_has_its_inverse(degree):
    field = Field(degree)
    points = [0, 1, 2, field.order - 1]
    assert len(field.families()) >= 5
    for name, sizes in field.families().items():
        member = field.family(name, m=sizes[-1], seed=3)
        assert field.compile(member.inverse.compose(member.formula))(points).tolist() == points
        assert field.family(name, **member.parameters) == member
        assert (member.rescaled_inverse is not None) == name.startswith("monomial")


def test_family_parameters():
    field = Field(18)
    member = field.family("lift", m="n/3", u=1, v="Norm(g, 2)", L="x + Tr(x, 2, m)")
    assert member.parameters["v"] == field.element("Norm(g, 2)")
    assert field.check(member.formula, method="exhaustive").complete
    members = list(field.members("trace", m=2))
    assert len(set(members)) == field.count_members("trace", m=2) == 4 * 2
    assert Field(126).count_members("trace", m=42) == 2**42 * (2**42 - 2)


def test_search_options():
    hits = monomials().hits()
    assert len(hits) == monomials().count() == 196
    assert hits == sorted(hits, key=lambda hit: hit.position) == monomials().hits(threads=3)
    assert monomials().hits(limit=5) == hits[:5]
    assert all(Field(6).check(hit.formula) for hit in hits)
    chosen = monomials(where="d < k", let={"k": 11}).hits()
    assert chosen == [hit for hit in hits if hit.parameters["d"] < 11]
    assert 196 / 6 <= monomials(orbits=True).count() < 196
    assert monomials(property="permutation").count() == 35 * 63
    huge = Field(6).search("g*x^d", {"d": "[2^20000]"}, property="permutation")
    assert huge.hits()[0].parameters == {"d": 2**20000}


def test_result_files_resume_and_merge(tmp_path):
    search, hits = monomials(), monomials().hits()
    paths = [tmp_path / f"{index}.jsonl" for index in range(3)]
    search.shard(0, 3).count(out=paths[0])
    search.shard(1, 3).hits(out=paths[1], limit=1)
    merge = gf2slice.Merge(paths[:2])
    assert (merge.search, merge.shards, merge.missing, merge.unfinished) == (search, 3, [2], [1])
    with pytest.raises(gf2slice.Error, match="2 of 3 shards"):
        merge.hits()
    with pytest.raises(gf2slice.Error, match="another job"):
        search.count(out=paths[0])
    for index, path in enumerate(paths):
        assert search.shard(index, 3).hits(out=path) == search.shard(index, 3).hits()
    assert copy(gf2slice.Merge(paths)).hits() == hits


def test_values_pickle():
    field = Field(6)
    for value in [
        field,
        Field(modulus="x^128+x^7+x^2+x+1"),
        field.check("x^3"),
        field.profile("1/x"),
        field.expand("Tr(x, 2)*x"),
        field.family("trace"),
        monomials(where="d > 3", let={"k": 1}).shard(1, 2),
        monomials().hits(),
    ]:
        assert copy(value) == value


@pytest.mark.parametrize(
    "text, names",
    [
        ("b*x^3 + a*Tr(y, 2)", ["b", "a"]),
        ("x + 0*z", []),
        ("x + y + y", []),
        ("(a + a)*x + b", ["a", "b", "c"]),
        ("y*x^2 + g*x + n", ["y", "g", "n"]),
        ("y*x + z", ["y"]),
        (r"\alpha x + T1*(x + 1)^3 + (x + 1)^5", ["alpha", "T1"]),
    ],
)
def test_plans_pickle(text, names):
    formula = Field(6).formula(f"{text} + k*x", parameters=[*names, "k"]).bind({"k": 3})
    plan = Field(6).compile(formula, backend=gf2slice.backends()[-1])
    restored = copy(plan)
    assert (restored.backend, restored.formula.parameters) == (plan.backend, formula.parameters)
    inputs = numpy.random.default_rng(3).integers(64, size=(formula.inputs, 50))
    values = {name: 5 + k for k, name in enumerate(formula.parameters)}
    assert (restored(*inputs, parameters=values) == plan(*inputs, parameters=values)).all()
