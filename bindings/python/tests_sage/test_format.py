"""What `--format sage` prints is the same function in Sage, after the manual's preamble."""

import json
import random
import re
import subprocess
import time
from pathlib import Path

import pytest
import sage.all
from cysignals.alarm import alarm, cancel_alarm
from sage.repl.preparse import preparse

MANUAL = Path(__file__).parents[3] / "docs" / "formulas.md"
STYLES = ["hex", "decimal", "power"]


@pytest.fixture(autouse=True)
def time_limit():
    alarm(300)
    yield
    cancel_alarm()


def gf2slice(*arguments, stdin=None):
    command = ["gf2slice", *map(str, arguments)]
    return subprocess.check_output(command, input=stdin, text=True, timeout=120).strip()


def session(n):
    """The names in Sage after the preamble, with the field changed as the manual says."""
    preamble = re.search(r"```sage\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    if n != 8:
        bits = int(json.loads(gf2slice("info", "-n", n, "--json"))["modulus"], 16)
        modulus = " + ".join(f"t^{i}" for i in range(n + 1) if bits >> i & 1)
        preamble = re.sub(r"2\^8, modulus=[^)]*", f"2^{n}, modulus={modulus}", preamble)
    names = dict(vars(sage.all))
    exec(preparse(preamble), names)
    return names


def paste(text, names):
    *definitions, last = preparse(text).split(";")
    exec(";".join(definitions), names)
    return eval(last.strip(), names)


def printed(n, formula, style="hex"):
    """A formula as it stands, which is how a search prints its hits."""
    loop = ["--for", "unused=[0]", "--property", "any"]
    hit = gf2slice("search", "-n", n, formula, *loop, "--format", "sage", "--elements", style)
    return hit.split(": ", 1)[1]


def samples(n, formula, field):
    """Pairs of a point and the value that gf2slice gives there."""
    points = [0, 1, *(random.Random(seed).getrandbits(n) for seed in range(12))]
    points = range(2**n) if n <= 6 else points
    values = gf2slice("eval", "-n", n, formula, "--points", "-", stdin="\n".join(map(hex, points)))
    pairs = zip(points, values.split(), strict=True)
    return [(field.from_integer(a), field.from_integer(int(b, 16))) for a, b in pairs]


FORMULAS = [
    "1/x + g^5/(x^3 + 1)",
    "Tr(g*x^3 + 1/x)*sqrt(x^2 + x + g) + Norm(x^5 + g^3, 2)",
    "(x^2 + x)^(2^n-1) + g^9",
    "Dickson(1000003, x + g, g^3)",
]


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize("n", [6, 8])
def test_a_formula_in_a_ring_variable(n, formula, style):
    names = session(n)
    f = paste(printed(n, formula, style), names)
    assert f.degree() < 8 * 2**n
    assert all(f(a) == b for a, b in samples(n, formula, names["F"]))


@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize("n", [6, 18, 100])
def test_a_formula_at_elements(n, formula):
    names, text = session(n), printed(n, formula)
    assert all(paste(text, names | {"x": a}) == b for a, b in samples(n, formula, names["F"]))


def test_a_few_terms_in_a_large_field():
    names, formula = session(60), "0x1e5*x^(2^40+1) + 1/x"
    exec(preparse("R.<x> = PolynomialRing(F, sparse=True)"), names)
    f = paste(printed(60, formula), names)
    assert f.dict() == {2**40 + 1: names["F"].from_integer(0x1E5), 2**60 - 2: 1}


@pytest.mark.parametrize("style", STYLES)
def test_elements(style):
    names = session(8)
    lines = gf2slice("eval", "-n", 8, "x", "--all", "--format", "sage", "--elements", style)
    elements = [sum(names["g"] ** i for i in range(8) if k >> i & 1) for k in range(256)]
    assert [paste(line, names) for line in lines.splitlines()] == elements


@pytest.mark.parametrize("style", STYLES)
def test_a_tuple(style):
    names = session(3)
    exec(preparse("R.<x, y, z> = F[]"), names)
    first, second = paste(printed(3, "(g^3/(x*y + 1), Tr(x^3 + y))", style), names)
    field = names["F"]
    for a, b in sage.all.cartesian_product([field, field]):
        assert first(a, b, 0) == (0 if a * b == 1 else field.gen() ** 3 / (a * b + 1))
        assert second(a, b, 0) == (a**3 + b).trace()


@pytest.mark.parametrize(("n", "style"), [(13, "hex"), (13, "power"), (15, "decimal")])
def test_a_dense_polynomial(n, style):
    names, formula = session(n), "1/(x + g) + x/(x + g^2)"
    f = paste(gf2slice("expand", "-n", n, formula, "--format", "sage", "--elements", style), names)
    assert f.number_of_terms() > 2**n - 9
    assert all(f(a) == b for a, b in samples(n, formula, names["F"]))


def test_a_formula_with_thousands_of_terms():
    names, formula = session(13), "sum(g^i*x^i, i = 1..5000)"
    ((a, b),) = samples(13, formula, names["F"])[-1:]
    assert paste(printed(13, formula), names | {"x": a}) == b


def test_the_inverse_of_a_trinomial_is_quick():
    names = session(12)
    options = ["--let", "m=4", "--seed", 1, "--format", "sage", "--json"]
    member = json.loads(gf2slice("family", "trinomial", "-n", 12, *options))
    start = time.process_time()
    inverse = paste(member["inverse"], names)
    assert time.process_time() - start < 5
    f = paste(member["formula"], names)
    assert all(inverse(f(a)) == a for a in list(names["F"])[::97])
