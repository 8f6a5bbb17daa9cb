"""Text means what its author meant, or is refused; and messages say what was done."""

import warnings

import pytest

import gf2slice
from gf2slice import Field, Fields


def test_signs_are_integers():
    search = Fields(range(2, 8)).search("x^2", property="permutation", iff="(-1)^n == -1")
    claim = search.claim()
    assert [c.degree for c in claim.counterexamples] == [2, 4, 6]
    assert claim.explanation.endswith("sufficient, not necessary")


def test_a_congruence_is_told_from_a_remainder():
    fields = Fields(range(1, 8))
    with pytest.raises(gf2slice.Error, match=r"n ≡ 1 \(mod 3\)"):
        fields.search("x^3", property="permutation", if_="n == 1 mod 3")
    claim = fields.search("x^3", property="permutation", if_="n ≡ 1 (mod 3)").claim()
    assert [c.degree for c in claim.counterexamples] == [4]


def test_a_boolean_search_has_output_bits():
    def bent(**options):
        keep = "nonlinearity == 120"
        return Field(8).search("Tr(a*x^15)", {"a": "GF(16)"}, property="any", keep=keep, **options)

    with pytest.warns(gf2slice.FormulaWarning, match="add output_bits=1"):
        assert bent().count() == 0
    assert bent(output_bits=1).count() == 5


def test_with_another_variable_x_is_free():
    with pytest.raises(gf2slice.FormulaError, match='gen="x"'):
        Field(4).formula("x*u^3", var="u")
    assert str(Field(4).formula("x*u^3", var="u", gen="x")) == "0x2*x^3"


def test_a_division_by_zero_is_told():
    with pytest.warns(gf2slice.DivisionWarning, match="1/0 = 0"):
        Field(4).formula("1/(x^2 + x + g)")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        Field(4).formula("1/(x^2 + x + g^3)")
