"""What the user reads: errors, reprs, and what Jupyter shows."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import gf2slice
from gf2slice import Field, Fields

ROOT = Path(__file__).parents[3]
FLAG = re.compile(r"(?<![\w-])(--[a-z]|-n\b)")


@pytest.mark.parametrize(
    "text, advice, options",
    [
        ("w*x", 'gen="w"', {"gen": "w"}),
        ("t^3", 'var="t"', {"var": "t"}),
        ("w*x", 'let={"w": ...}', {"let": {"w": 2}}),
        ("L(x)", 'let={"L(x)": "..."}', {"let": {"L(x)": "x^2"}}),
        ("y*x", 'gen="y"', {"gen": "y"}),
        ("z4*x", 'let={"z4": "Norm(g,4)"}', {"let": {"z4": "Norm(g,4)"}}),
        ("29*x", 'coefficients="decimal"', {"coefficients": "decimal"}),
        ("ff*x", 'coefficients="hex"', {"coefficients": "hex"}),
    ],
)
def test_advice_can_be_followed(text, advice, options):
    field = Field(8)
    for job in (
        field.check,
        field.expand,
        field.profile,
        Fields([8]).check,
        Fields([8]).profile,
        lambda text, **options: field.whole_table(text, "walsh", **options),
        lambda text, **options: field.classify([text], "qm", **options),
        lambda text, **options: field.search(text, {"k": "1..2"}, **options),
    ):
        with pytest.raises(gf2slice.Error) as raised:
            job(text)
        assert advice in str(raised.value) and not FLAG.search(str(raised.value))
        job(text, **options)


def test_advice_elsewhere():
    assert Field(8).expand("29*x", coefficients="decimal").terms == {1: 29}
    with pytest.warns(gf2slice.FormulaWarning, match=re.escape('let={"tr(x)": "Tr(x,m)"}')):
        Field(8).formula(r"\tr(x)", let={"m": 4})
    with pytest.raises(gf2slice.FormulaError, match=r"^unknown name `w`: parameters may [^=]*$"):
        Field(9).family("trace", m=3, v="w")
    with pytest.raises(gf2slice.FormulaError, match="\n  x --gen w"):
        Field(8).formula("x --gen w")


def test_files_of_tables(tmp_path):
    path = tmp_path / "tables.txt"
    path.write_text("[0, 1, 3, 2]\n[0, 2, 1, 3]\n")
    assert [table.values for table in gf2slice.read_tables(path)] == [[0, 1, 3, 2], [0, 2, 1, 3]]
    with pytest.raises(gf2slice.Error, match="read_tables"):
        gf2slice.read_table(path)
    path.write_text("present,c56b90ad3ef84712\n")
    [table] = gf2slice.read_tables(path, radix="hex")
    assert (table.name, table.values[:3]) == ("present", [12, 5, 6])
    path.write_text("0 1 2 3 4 5 6 7 8 9 a b c d e f")
    with pytest.raises(gf2slice.Error, match='radix="hex"'):
        gf2slice.read_table(path)
    assert gf2slice.read_table(path, radix="hex") == list(range(16))
    path.write_text("My S-box\n0 1 3 2\n")
    with pytest.warns(UserWarning, match="line 1"):
        assert gf2slice.read_table(path) == [0, 1, 3, 2]


def test_formulas_show_as_latex_and_long_ones_are_abridged():
    field = Field(10)
    for short in field.formula("x^12 + x"), field.expand("x^12 + x"):
        assert short._repr_latex_() == "$x^{12} + x$"
    assert field.tuple_map("(y, x^12)")._repr_latex_().count("x^{12}") == 1
    dense = field.expand("1/(x^3 + x + g)")
    assert len(dense.terms) > 500 and field.expand(str(dense)) == dense
    assert f"({len(dense.terms)} terms)" in repr(dense) and r"\cdots" in dense._repr_latex_()
    assert max(map(len, [repr(dense), dense._repr_latex_(), repr(dense.to_formula())])) < 600
    assert dense.to_formula()._repr_latex_() is None


def test_text_of_the_user_stays_text():
    markup = "<img src=a> $a$"
    rows = Fields([3, 4]).check(f"Tr(x, 3) # {markup}")
    page = rows._repr_html_()
    assert markup in rows[1].error
    assert "<img" not in page and "&lt;img src=a&gt;" in page
    assert "$" not in re.sub("<code.*?</code>", "", page, flags=re.S)
    latex = Field(3).formula(f"my_long_name*x # {markup}", parameters="my_long_name")._repr_latex_()
    assert "img" not in latex and latex.count("$") == 2 and not re.search(r"[^\\]_.*[^\\]_", latex)


def test_a_profile_shows_as_a_table():
    profile = Field(6).profile("x^3")
    assert re.search(r"^differential uniformity +2$", str(profile), re.M)
    cells = re.findall("<code[^>]*>(.*?)</code>", profile._repr_html_())
    assert cells[-2:] == ["cycle type", "none: not a permutation"]


def test_neither_sage_nor_galois_is_imported():
    script = (
        "import sys, gf2slice; f = gf2slice.Field(3); f.formula('x')([1]); f.check(range(8));"
        "f.search('a*x', {'a': [2]}).hits(); print(sorted({'sage', 'galois'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=120) == "[]\n"


def test_the_package_lists_the_licence_texts():
    folder = ROOT / "bindings/python"
    names = tomllib.loads((folder / "pyproject.toml").read_text())["project"]["license-files"]
    expected = {path.name: path.read_text() for path in ROOT.glob("LICENSE*")}
    assert {name: (folder / name).read_text() for name in names} == expected
