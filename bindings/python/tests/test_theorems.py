"""Loops over lists and fields, claims, and the options of a search."""

import pickle
from math import gcd

import numpy
import pytest

import gf2slice
from gf2slice import Field, Fields, Merge

COPRIME = "gcd(d, 2^n-1) == 1"


def monomials(**options):
    return Fields(range(3, 7)).search("x^d", {"d": "1..2^n-2"}, property="permutation", **options)


def merged(search, folder, **options):
    paths = [folder / f"{index}.jsonl" for index in range(3)]
    for index, path in enumerate(paths):
        pickle.loads(pickle.dumps(search.shard(index, 3))).count(out=path)
    return pickle.loads(pickle.dumps(Merge(paths, **options)))


@pytest.mark.parametrize(
    "values",
    [[5, 1, 3], range(1, 60, 7), range(20, 0, -3), range(1, 2, 2), numpy.arange(4), (-1, 2)],
)
def test_a_loop_takes_any_sequence(values):
    for given in values, iter(values):
        search = Field(6).search("a*x^d", {"d": given, "a": [1, 5]}, property="permutation")
        expected = [{"d": d, "a": a} for d in values if gcd(d, 63) == 1 for a in (1, 5)]
        assert [hit.parameters for hit in search] == expected


def test_listed_numbers_are_integers_unless_they_are_coefficients():
    def found(loops, where):
        search = Field(4).search("a*x^d", loops, where=where, property="any")
        return [tuple(hit.parameters.values()) for hit in search]

    loops = {"a": [3, 5], "d": [3, 1], "k": [1, 0], "j": [0, 1]}
    # As elements, 1 + 1 would be 0; as integers, 3 + 5 would not be 6.
    assert found(loops, "a + 0x5 == 0x6 and d == 3 and k + j == 0") == [(3, 3, 0, 0)]
    assert found({"a": [1], "d": []}, ()) == []
    assert Field(4).search("x^d", {"d": [1, 2, 3]}) == Field(4).search("x^d", {"d": range(1, 4)})
    for coefficients in "decimal", "hex":
        assert Field(8).expand("x^d", let={"d": -10}, coefficients=coefficients).terms == {245: 1}
        with pytest.raises(gf2slice.Error, match="ambiguous"):
            Field(8).expand("a*x", let={"a": -10}, coefficients=coefficients)


def test_a_row_for_each_field():
    rows = Fields("2*m", m=range(1, 7)).check("x^(q+2)", let={"q": "2^m"}, property="permutation")
    assert [(row.parameters["m"], row.degree) for row in rows] == [(m, 2 * m) for m in range(1, 7)]
    assert [row.result.holds for row in rows] == [gcd(2**m + 2, 4**m - 1) == 1 for m in range(1, 7)]
    assert pickle.loads(pickle.dumps(rows)) == rows
    profiles = Fields([5, 8]).profile("x^d", {"d": [3, 7]}, where="d < n")
    expected = [Field(n).profile(f"x^{d}") for n, d in [(5, 3), (8, 3), (8, 7)]]
    assert [row.result for row in profiles] == expected
    circles = Fields("2*m", m=[1, 2, 3]).check("x^3", on="mu(2^m+1)")
    assert [row.result.holds for row in circles] == [False, True, False]
    field = Field(modulus=0x19)
    assert [row.result for row in Fields(field).check("a*x^4", {"a": "field"})] == [
        field.check("a*x^4", let={"a": a}) for a in range(16)
    ]
    for value in rows, rows[0]:
        with pytest.raises(TypeError, match="truth"):
            bool(value)


def test_a_size_without_meaning_is_reported_in_its_row():
    fields, text = Fields(range(3, 7)), "a*x + Tr(x, 3)"
    search = fields.search(text, {"a": "[1, 0]"}, property="any", if_="a == 1")
    tables = fields.check(text, let={"a": 1}), fields.profile(text, let={"a": 1}), search.counts()
    for rows in tables:
        assert [row.result is None for row in rows] == [False, True, True, False]
        assert "does not divide" in rows[1].error and "does not divide" in repr(rows)
    assert search.claim().holds is None
    for call in search.count, search.hits:
        with pytest.warns(gf2slice.FormulaWarning, match="n=[45] is left out"):
            call()


def test_a_true_claim(tmp_path):
    search = monomials(iff=COPRIME)
    expected = [sum(gcd(d, 2**n - 1) == 1 for d in range(1, 2**n - 1)) for n in range(3, 7)]
    for claim in search.claim(), merged(search, tmp_path).claim():
        assert claim and not claim.counterexamples
        assert [row.result.hits for row in claim.counts] == expected
    assert search.count() == sum(expected)
    for part in (
        search.shard(0, 2).claim(),
        search.claim(limit=0),
        Merge(tmp_path / "0.jsonl").claim(),
    ):
        assert part.holds is None


def test_a_false_claim(tmp_path):
    search = monomials(iff="d % 2 == 1")
    expected = [
        (n, d, "only_condition" if d % 2 else "only_property")
        for n in range(3, 7)
        for d in range(1, 2**n - 1)
        if (d % 2 == 1) != (gcd(d, 2**n - 1) == 1)
    ]
    merge = merged(search, tmp_path)
    for claim in search.claim(), merge.claim():
        assert not claim
        assert [(c.degree, c.parameters["d"], c.side) for c in claim.counterexamples] == expected
        sides = [row.result.only_condition + row.result.only_property for row in claim.counts]
        assert sum(sides) == len(expected)
    assert {type(found) for found in merge.findings()} == {gf2slice.Hit, gf2slice.Counterexample}
    assert merge.hits() == search.hits() and merge.counts() == search.counts()
    assert len(search.claim(limit=2).counterexamples) == 2
    one_way = monomials(if_="d % 2 == 1").claim()
    assert {c.side for c in one_way.counterexamples} == {"only_condition"}
    assert one_way.counts[0].result.only_property is None


def test_an_undecided_candidate_leaves_a_claim_undecided():
    search = Field(127).search("x^7 + a*x^19 + x^1021", {"a": "[g]"}, if_="a != 0")
    assert search.claim(effort=8).holds is None


def test_forall_keep_and_on():
    field, exponents = Field(4), range(1, 15)

    def found(template, **options):
        return [hit.parameters["d"] for hit in field.search(template, {"d": exponents}, **options)]

    def permutes(text, **options):
        return field.check(text, property="permutation", **options).holds

    assert (
        found("x^d + a*x^4", forall={"a": [0, 2]}, property="permutation")
        == [d for d in exponents if permutes(f"x^{d}") and permutes(f"x^{d} + g*x^4")]
        != []
    )
    assert found("x^d", property="any", keep="differential_uniformity == 2") == [3, 6, 9, 12]
    assert found("x^d", on="mu(5)") == [d for d in exponents if d % 5]


def test_a_forall_without_values_is_pointed_out():
    search = Field(4).search(
        "x^3 + x^k", {"d": "1..3"}, forall={"k": "3..d"}, property="permutation"
    )
    with pytest.warns(gf2slice.FormulaWarning, match="2 passed untested"):
        assert search.count() == 2


def test_classes(tmp_path):
    def niho(**options):
        template, loops = "x + x^(15*s+1) + x^(15*t+1)", {"s": "1..16", "t": "s+1..16"}
        return Field(8).search(template, loops, property="permutation", **options)

    hits, firsts = niho().hits(shortcuts=False), niho(up_to="qm").hits()
    classes = Field(8).classify([hit.formula for hit in hits], "qm")
    expected = [(hits[k].formula, c.known) for k, c in enumerate(classes) if c.first == k]
    assert [(hit.formula, hit.known) for hit in firsts] == expected
    assert (len(hits), len(firsts)) == (63, 22)
    merge = merged(niho(), tmp_path, up_to="qm")
    merge.write(tmp_path / "whole.jsonl")
    assert merge.hits() == Merge(tmp_path / "whole.jsonl").hits() == firsts
    assert "120" in niho().explain()


@pytest.mark.parametrize(
    "call, error, words",
    [
        (lambda: monomials(iff=COPRIME, if_=COPRIME), gf2slice.Error, "one claim"),
        (lambda: monomials().claim(), gf2slice.Error, "no claim"),
        (lambda: monomials(iff=COPRIME, up_to="qm"), gf2slice.Error, "both"),
        (lambda: monomials().count(limt=1), TypeError, "limt"),
        (lambda: Fields(range(127, 130)).check("x"), gf2slice.Error, "129"),
        (lambda: Fields([3, 4]).check("x", method="luck"), gf2slice.Error, "luck"),
        (lambda: Fields([3, 4]).check("x", iff="n == 3"), TypeError, "iff"),
        (lambda: Fields([3, 4]).check(Field(3).formula("x")), gf2slice.Error, "is over"),
        (lambda: Field(4).search("x^d", {"d": range(0, 2**99, 2)}), gf2slice.Error, "more than"),
        (lambda: Field(4).search("x^d", {"d": {1, 2}}), TypeError, "a list"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_rules_are_observed_in_one_variable_and_in_settled_rows():
    figures = ["differential_uniformity", "cycle_type"]
    assert Fields("m+1", m=range(2, 8)).profile("1/x", figures=figures).rules() == [
        "observed for m = 2..7, not proved: differential uniformity is 2 exactly when m is even,"
        " and else 4"
    ]
    assert Fields(range(1, 9)).check("x + Tr(x, 2)*0", property="permutation").rules() == [
        "observed for n = 2, 4, 6, 8, not proved: yes for each of them"
    ]
    for rows in [
        Fields("m", m=range(2, 9)).check("x^d", {"d": [3]}, property="permutation"),
        Fields("m..m+1", m=range(2, 9)).check("x^3", property="permutation"),
        Fields(Field(3)).check("a*x", {"a": "nonzero"}, property="permutation"),
        monomials().counts(),
    ]:
        assert rows.rules() == []


def test_loops_over_fields_pickle_with_their_values():
    fields = Fields("2*m", m=iter([3, 1]), k=range(0, 2**130, 2**129))
    expected = f"Fields('2*m', m='[(3 mod 4), 1]', k='[(0 mod 1), {2**129}]')"
    assert repr(fields) == repr(pickle.loads(pickle.dumps(fields))) == expected
