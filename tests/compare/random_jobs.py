"""Draws random jobs for the command: checks, searches, profiles and classifications.

Most take a few hundredths of a second. None uses what has changed on purpose since release 0d24061
(see CHANGELOG.md), such as `--orbits` with `--up-to`, or a condition with two readings.
"""

from dataclasses import dataclass
from random import Random

from formulas import Formulas

PERMUTING = ["permutation", "permutation", "complete"]
OTHER_PROPERTIES = ["involution", "2-to-1", "apn", "o-polynomial"]
METHODS = ["rank", "cyclotomic", "fibres", "exceptional", "derivatives", "composition", "collision"]
FIGURES = ["degree", "values", "differential", "walsh", "boomerang", "ortho-derivative"]
KEEP_CONDITIONS = [
    "differential_uniformity <= 4",
    "algebraic_degree > 2",
    "nonlinearity > 0 and fixed_points < 4",
    "boomerang_uniformity <= 16",
]
LARGE_DEGREES = [26, 28, 30, 32, 33, 36, 40, 45, 48, 60, 63, 64, 65, 96, 125, 127, 128]


@dataclass(frozen=True)
class Job:
    """Commands that run in turn in one empty folder, each with the same standard input."""

    commands: list[list[str]]
    stdin: str = ""


def option(random: Random, probability: float, *words: str) -> list[str]:
    return list(words) if random.random() < probability else []


def draw_property(random: Random) -> str:
    return random.choice(PERMUTING if random.random() < 0.65 else OTHER_PROPERTIES)


def draw_degree(random: Random, low: int, high: int) -> int:
    """Even degrees and multiples of 3 come more often, since they have subfields."""
    degrees = range(low, high + 1)
    weights = [1 + (n % 2 == 0) + (n % 3 == 0) for n in degrees]
    return random.choices(degrees, weights)[0]


def highest_degree(property_name: str) -> int:
    """The largest field in which a proof without structure is still quick."""
    return {"apn": 11, "o-polynomial": 11, "involution": 18, "2-to-1": 18}.get(property_name, 24)


def domain(source: Formulas) -> list[str]:
    """The options that confine a map to a subfield or to a group of roots of 1."""
    sets = [f"subfield({source.m})", f"mu({source.q - 1})"]
    if source.n % (2 * source.m) == 0:
        sets += [f"mu({source.q + 1})"] * 2
    return ["--on", source.random.choice(sets)]


def table(random: Random, n: int) -> str:
    points = range(2**n)
    is_permutation = random.random() < 0.7
    return str(random.sample(points, 2**n) if is_permutation else random.choices(points, k=2**n))


# The witness of a check may depend on the number of threads, so checks get one.
CHECK = ["check", "--threads", "1"]


def check_in_small_field(random: Random) -> Job:
    property_name = draw_property(random)
    n = draw_degree(random, random.choice([1, 10]), highest_degree(property_name))
    formula = Formulas(random, n).formula(property_name)
    command = [*CHECK, "-n", str(n), formula, "--property", property_name]
    method = random.choice([*METHODS, "exhaustive"]) if property_name in PERMUTING else "exhaustive"
    command += option(random, 0.25, "--method", method, "--effort", "12")
    return Job([command + option(random, 0.6, "--json")])


def check_in_large_field(random: Random) -> Job:
    property_name = draw_property(random)
    n = random.choice(LARGE_DEGREES if property_name in PERMUTING else LARGE_DEGREES[6:])
    formula = Formulas(random, n).formula(property_name)
    # Without an effort, a search for a collision ends by the clock.
    command = [*CHECK, "-n", str(n), formula, "--property", property_name, "--effort", "14"]
    return Job([command + option(random, 0.6, "--json")])


def check_on_domain(random: Random) -> Job:
    source = Formulas(random, random.choice([*range(4, 33, 2), 9, 15, 21, 64, 128]))
    property_name = random.choice(["permutation", "permutation", "involution"])
    power = random.randint(2, 7)
    # On the unit circle, this quotient has its values in the circle.
    quotient = f"(x^{power} + x^{power - 1} + 1)/(x^{power} + x + 1)"
    formula = random.choice([quotient, f"x^{source.exponent()}", source.formula()])
    command = [*CHECK, "-n", str(source.n), formula, "--property", property_name, *domain(source)]
    return Job([[*command, "--effort", "14", *option(random, 0.6, "--json")]])


def check_tuple(random: Random) -> Job:
    property_name = random.choice([*PERMUTING, "involution", "2-to-1", "apn"])
    length = random.choice([2, 3])
    n = random.randint(2, highest_degree(property_name) // length)
    formula = Formulas(random, n).tuple(length)
    command = [*CHECK, "-n", str(n), formula, "--property", property_name]
    return Job([command + option(random, 0.6, "--json")])


def check_table(random: Random) -> Job:
    command = [*CHECK, "--table", "-", "--property", draw_property(random), "--json"]
    return Job([command], table(random, random.randint(2, 8)))


def check_over_fields(random: Random) -> Job:
    formula = f"x^{random.randint(1, 9)} + x^(k*(2^m - 1) + 1) + x^(2^m)"
    command = [*CHECK, "-n", "2*m", "--for", "m=2..5", "--for", "k=1..4", formula]
    return Job([[*command, "--property", draw_property(random), "--json"]])


def loops(source: Formulas, bits: int) -> list[str]:
    """Loops over the names that `source` has left open, with about 2^bits candidates at most."""
    random = source.random
    element_loops = []
    for name in source.elements:
        sets = [("field", source.n), ("nonzero", source.n)] * 3
        sets += [(f"subfield({source.m})", source.m), (f"mu({source.q - 1})", source.m)]
        sets = [(text, size) for text, size in sets if size <= bits]
        text, size = random.choice([*sets, ("[g, g^2, g^3, g + 1]", 2)])
        element_loops.append(f"{name}={text}")
        bits -= size

    integer_loops = []
    for name, values in source.integers.items():
        length = 2 ** max(1, min(bits // len(source.integers), 8))
        last_start = max(values[0], values[-1] - length + 1)
        start = random.choice([values[0], random.randint(values[0], last_start)])
        integer_loops.append(f"{name}={start}..{min(start + length - 1, values[-1])}")

    chosen = integer_loops + element_loops
    if random.random() < 0.25:
        random.shuffle(chosen)
    return [word for loop in chosen for word in ("--for", loop)]


def condition(source: Formulas) -> str:
    """A condition on the names that `source` has left open."""
    choices = []
    for name in source.integers:
        choices += [f"gcd({name}, 2^n - 1) == 1", f"{name} % 3 != 2", f"{name} not in [2, 5]"]
    for name in source.elements:
        choices += [f"Tr({name}) == 0", f"{name}^3 != 1", f"{name} in subfield({source.m})"]
        choices += [f"any(t^2 + t == {name}, t = subfield({min(source.m, 2 - source.n % 2)}))"]
    if len(source.elements) > 1:
        first, second = source.elements[:2]
        choices += [f"{second} == {first}^2", f"{first} != {second}"]
    one, other = source.random.choices(choices, k=2)
    return source.random.choice([one, one, f"{one} or {other}", f"{one} and not ({other})"])


def template(random: Random, n: int, property_name: str) -> tuple[Formulas, str]:
    """A formula in which at least one name is left open, with the source that knows the names."""
    while True:
        elements = "abc"[: random.choice([0, 1, 1, 1, 2, 3])]
        source = Formulas(random, n, elements, integers="ij"[: random.randint(0, 2)])
        formula = source.formula(property_name)
        if source.elements or source.integers:
            return source, formula


def plain_search(random: Random, low: int, high: int, bits: int) -> tuple[Formulas, list[str]]:
    """A search in a field of degree from low to high, with about 2^bits candidates at most."""
    property_name = draw_property(random)
    high = min(high, highest_degree(property_name) - 2 * (property_name not in PERMUTING))
    n = draw_degree(random, min(low, high), high)
    if property_name not in PERMUTING:
        bits = min(bits, 22 - n, 10)
    source, formula = template(random, n, property_name)
    command = ["search", "-n", str(n), formula, "--property", property_name, *loops(source, bits)]
    command += option(random, 0.25, "--where", condition(source))
    return source, [*command, "--threads", random.choice("112")]


def output(random: Random) -> list[str]:
    limit = ["--limit", str(random.randint(1, 40))]
    return random.choice([[], ["--json"], ["--count"], ["--count"], limit, [*limit, "--json"]])


def search_in_small_field(random: Random) -> Job:
    _, command = plain_search(random, 2, 10, bits=14)
    command += option(random, 0.1, "--no-shortcuts")
    command += option(random, 0.15, "--shard", f"{random.randrange(3)}/3")
    return Job([command + output(random)])


def search_in_medium_field(random: Random) -> Job:
    _, command = plain_search(random, 10, 14, bits=random.choice([14, 18]))
    command += option(random, 0.15, "--shard", f"{random.randrange(5)}/5")
    return Job([command + output(random)])


def search_in_large_field(random: Random) -> Job:
    """Only the reductions make these quick: each has few candidates, or stops after a few hits."""
    if random.random() < 0.5:
        _, command = plain_search(random, 15, 24, bits=8)
        return Job([command + output(random)])
    _, command = plain_search(random, 15, 18, bits=18)
    return Job([[*command, "--limit", str(random.randint(1, 20))]])


def count_by_classes(random: Random) -> Job:
    """A coefficient runs over a whole large field, which scaling or the slope sieve reduces."""
    source = Formulas(random, draw_degree(random, 12, 24))
    index = random.choice([d for d in range(1, 100) if source.order % d == 0])
    formulas = [f"a*x^(i*{source.order // index} + 1)", "x^(2^i) + a*x", "a*x^(2^i + 1) + x^2"]
    if source.n <= 16:
        formulas += ["a*x^i", f"x^i + x^{source.exponent()} + a*x"]
    command = ["search", "-n", str(source.n), random.choice(formulas), "--count"]
    command += ["--for", "i=1..4", "--for", f"a={random.choice(['field', 'nonzero'])}"]
    return Job([[*command, "--property", random.choice(PERMUTING)]])


def search_orbits(random: Random) -> Job:
    # The option is refused unless the constants lie in a proper subfield.
    while True:
        source, command = plain_search(random, 4, 12, bits=12)
        if source.elements and not any(mark in command[3] for mark in ("g", "0x")):
            return Job([[*command, "--orbits", *output(random)]])


def search_claim(random: Random) -> Job:
    source, command = plain_search(random, 3, 12, bits=11)
    return Job([[*command, random.choice(["--iff", "--if"]), condition(source), *output(random)]])


def search_forall(random: Random) -> Job:
    _, command = plain_search(random, 3, 12, bits=11)
    last_loop = max(index for index, word in enumerate(command) if word == "--for")
    command[last_loop] = "--forall"
    return Job([command + output(random)])


def search_keep(random: Random) -> Job:
    _, command = plain_search(random, 3, 8, bits=8)
    if random.random() < 0.3:
        command[command.index("--property") + 1] = "any"
    return Job([[*command, "--keep", random.choice(KEEP_CONDITIONS), *output(random)]])


def search_up_to(random: Random) -> Job:
    _, command = plain_search(random, 3, 9, bits=8)
    return Job([[*command, "--up-to", random.choice(["qm", "cpp"]), *output(random)]])


def search_on_domain(random: Random) -> Job:
    source, formula = template(random, random.randrange(4, 21, 2), "permutation")
    command = ["search", "-n", str(source.n), formula, *loops(source, 10), *domain(source)]
    return Job([command + output(random)])


def search_tuples(random: Random) -> Job:
    length = random.choice([2, 3])
    source = Formulas(random, random.randint(2, 9 // length), elements="ab", integers="i")
    command = ["search", "-n", str(source.n), source.tuple(length), *loops(source, 8)]
    command += ["--property", random.choice([*PERMUTING, "apn"])]
    return Job([command + output(random)])


def search_over_fields(random: Random) -> Job:
    formula = f"x^{random.randint(1, 5)}*(a + x^(i*(q - 1)))"
    command = ["search", "-n", "2*m", "--for", "m=2..4", "--let", "q=2^m", formula]
    command += ["--for", "i=1..q", "--for", "a=nonzero", "--property", draw_property(random)]
    command += option(random, 0.5, random.choice(["--iff", "--if"]), "a not in mu(q + 1)")
    return Job([command + output(random)])


def search_and_resume(random: Random) -> Job:
    source, command = plain_search(random, 3, 12, bits=12)
    command += option(random, 0.2, "--iff", condition(source))
    command += ["--out", "hits.jsonl"]
    return Job([[*command, "--limit", str(random.randint(1, 9))], command + output(random)])


def search_and_merge(random: Random) -> Job:
    _, command = plain_search(random, 3, 12, bits=12)
    count = random.randint(2, 3)
    files = [f"part{index}.jsonl" for index in range(count)]
    shards = [[*command, "--shard", f"{i}/{count}", "--out", file] for i, file in enumerate(files)]
    return Job([*shards, ["merge", *files, "--out", "whole.jsonl"]])


def explain_search(random: Random) -> Job:
    _, command = plain_search(random, 8, 20, bits=24)
    return Job([[*command, "--count", "--explain", "--json"]])


def profile_formula(random: Random) -> Job:
    source = Formulas(random, draw_degree(random, 2, random.choice([10, 16])))
    figures = random.sample(FIGURES + ["c-differential"], random.randint(1, 4))
    # Past this effort a figure is skipped, so a large field is profiled only by its symmetries.
    command = ["profile", "-n", str(source.n), "--effort", "24"]
    command += option(random, 0.7, "--figures", ",".join(figures))
    command += option(random, 0.5, "--json")
    formula = source.formula(random.choice(["permutation", "apn"]))
    if random.random() < 0.15:
        return Job([[*command, f"Tr({formula}, {source.m})", "--output-bits", str(source.m)]])
    if source.n <= 7:
        kind = random.choice(["difference", "walsh", "boomerang"])
        command += option(random, 0.5, f"--{kind}-table", "table.csv")
    return Job([[*command, formula]])


def profile_tuple(random: Random) -> Job:
    source = Formulas(random, random.randint(2, 3))
    return Job([["profile", "-n", str(source.n), source.tuple(random.choice([2, 3])), "--json"]])


def profile_table(random: Random) -> Job:
    command = ["profile", "--table", "-", "--figures", ",".join([*FIGURES, "c-differential"])]
    return Job([command + option(random, 0.5, "--json")], table(random, random.randint(2, 7)))


def classify(random: Random) -> Job:
    source = Formulas(random, draw_degree(random, 2, 10))
    lines = []
    for _ in range(4):
        # Each function comes with some that are equivalent to it under one relation or both.
        formula = source.formula()
        scale = source.constant()
        lines += [formula, f"{formula} + x"]
        lines += [f"F(x) = {formula}; F({scale}*x)/{scale}", f"F(x) = {formula}; F(x^2)"]
    random.shuffle(lines)
    command = ["classify", "-n", str(source.n), "--file", "-"]
    command += ["--up-to", random.choice(["qm", "cpp"]), *option(random, 0.5, "--json")]
    return Job([command], "\n".join(lines) + "\n")


WEIGHTS = {
    check_in_small_field: 18,
    check_in_large_field: 8,
    check_on_domain: 4,
    check_tuple: 2,
    check_table: 1,
    check_over_fields: 1,
    search_in_small_field: 8,
    search_in_medium_field: 12,
    search_in_large_field: 7,
    count_by_classes: 3,
    search_orbits: 3,
    search_claim: 4,
    search_forall: 2,
    search_keep: 2,
    search_up_to: 2,
    search_on_domain: 2,
    search_tuples: 1,
    search_over_fields: 1,
    search_and_resume: 2,
    search_and_merge: 2,
    explain_search: 3,
    profile_formula: 8,
    profile_tuple: 1,
    profile_table: 1,
    classify: 3,
}


def draw_job(seed: int, index: int) -> Job:
    """The job depends on nothing but these two numbers, so it can be run again alone."""
    random = Random(f"{seed}/{index}")
    kind = random.choices(list(WEIGHTS), list(WEIGHTS.values()))[0]
    return kind(random)
