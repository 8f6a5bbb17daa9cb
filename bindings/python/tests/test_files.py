"""Tables in their layouts, algebraic normal forms and lists of formulas."""

from pathlib import Path

import pytest

import gf2slice

SAMPLES = Path(__file__).parents[3] / "tests" / "data" / "files"
S = [4, 15, 10, 13, 1, 5, 9, 2, 0, 3, 6, 7, 14, 12, 11, 8]


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("code_after.txt", "skipped"),
        ("folded.txt", "points"),
        ("labelled_grid.txt", "grid"),
        ("four_bit_rows.txt", 'layout="reversed-bits"'),
    ],
)
def test_what_is_assumed_is_said(name: str, note: str) -> None:
    with pytest.warns(UserWarning, match=note):
        assert gf2slice.read_table(SAMPLES / name) == S


def test_a_layout_chooses_among_readings() -> None:
    path = SAMPLES / "two_bit_rows.txt"
    with pytest.raises(gf2slice.Error, match='layout="bits"'):
        gf2slice.read_table(path)
    assert gf2slice.read_table(path, layout="bits")[:4] == [0, 2, 2, 1]
    assert gf2slice.read_table(path, layout="reversed-bits")[:4] == [0, 1, 1, 2]
    assert len(gf2slice.read_table(path, layout="list")) == 32
    with pytest.raises(gf2slice.Error, match="no layout"):
        gf2slice.read_table(path, layout="rows")  # type: ignore[arg-type]


def test_coordinates_make_a_table() -> None:
    assert gf2slice.read_anf(SAMPLES / "coordinates.txt") == [0, 3, 2, 1, 4, 5, 7, 6]


def test_a_list_is_not_taken_for_a_tuple() -> None:
    field = gf2slice.Field(5)
    with pytest.raises(gf2slice.Error, match="list of formulas"):
        field.check("[x^7, x^11]", property="permutation")
    with pytest.raises(gf2slice.Error, match="list of formulas"):
        field.search("[x^7, a*x^11]", {"a": "field"})
    assert field.check("[y, x + y^3]", property="permutation")
