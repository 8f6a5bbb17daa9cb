"""Whole commands: checks, searches, inverses and the large jobs."""

import json
import random
from dataclasses import dataclass

from programs import BUILD, GF2SLICE, Job, compiled, output, timed
from report import Table, number, ratio


def checks(rounds: int) -> Table:
    table = [
        ["Field", "C", "1 thread", "Ratio", "2 threads", "Speed-up", "Peak MiB", "Bitmaps MiB"]
    ]
    for n, m, repeats in [(24, 8, rounds), (27, 9, 2), (30, 10, 1)]:
        job = Job("check", n, m)
        command = (
            GF2SLICE,
            "check",
            "-n",
            str(n),
            job.formula(),
            "--method",
            "exhaustive",
            "--json",
        )
        peer, runs = [], []
        for _ in range(repeats):
            nanoseconds, verdict = job.run(compiled("hand_written.c", f"-DN={n}"), count=0)
            peer.append(nanoseconds * 2**n / 1e9)
            runs += [timed(*command, "--threads", threads) for threads in "12"]
            if verdict != [1] or not all(json.loads(run.stdout)["complete"] for run in runs):
                raise SystemExit(f"wrong verdict on {job}")
        c, one, two = min(peer), *(min(run.seconds for run in runs[i::2]) for i in (0, 1))
        times = [number(c), number(one), ratio(c, one), number(two), ratio(one, two)]
        peak = max(run.peak_mib for run in runs)
        table.append([f"n = {n}, m = {m}", *times, f"{peak:.0f}", str(2 ** (n - 22))])
    return table


def loops(*ranges: str) -> list[str]:
    return [word for text in ranges for word in ("--for", text)]


@dataclass(frozen=True)
class SearchRow:
    """A search, and the peer that runs it. That prints the hits and its time, in some order."""

    name: str
    n: int
    arguments: list[str]
    peer: list[str]

    def run_peer(self) -> tuple[str, float]:
        words = output(*self.peer).split()[:2]
        hits, seconds = sorted(words, key=lambda word: "." in word)
        return hits, float(seconds)


def plain_searches() -> list[SearchRow]:
    """The jobs of search.c."""
    jobs = {("census", 9): ["x^i + x^j + a*x", *loops("i=3..510", "j=2..i-1", "a=nonzero")]}
    template = ["a*x^i + b*x^j + Tr(c*x^k)", "--let", "R=2^(12-n/2)"]
    fixed = [*template, "--let", "a=g", "--let", "b=g^2", "--let", "c=g^3"]
    exponents = ("i=19..18+R/16", "j=37..36+R/16", "k=1..16")
    for name, arguments in {
        "coefficients": [
            *template,
            "--let",
            "c=g",
            *loops(*exponents, "a=[g,g^2,g^3,g^4]", "b=nonzero"),
        ],
        "trace": [*fixed, *loops("i=1..R-1", "j=1..128", "k=1..255")],
        "exponents": [*fixed, *loops("k=1..R-1", "i=1..128", "j=1..255")],
    }.items():
        jobs |= {(name, n): arguments for n in (8, 12, 16)}
    return [
        SearchRow(name, n, arguments, [compiled("search.c"), name, str(n)])
        for (name, n), arguments in jobs.items()
    ]


def reduced_searches() -> list[SearchRow]:
    """The jobs of reduced_searches.cpp."""
    permutation, peer = ["--property", "permutation"], compiled("reduced_searches.cpp")
    niho = ["x + x^(s*(q-1)+1) + x^(t*(q-1)+1)", "--let", "q=2^(n/2)", *permutation]
    trinomial = ["x^i + x^j + g*x", *permutation]
    kim = ["x^3 + a*x^(q+2) + b*x^(2*q+1) + c*x^(3*q)", "--let", "q=2^(n/2)", "--property", "apn"]
    return [
        SearchRow(name, n, arguments, [peer, name, str(n), hex(Job("product", n).modulus)])
        for name, degrees, arguments in [
            ("niho", (20, 22, 24), [*niho, *loops("s=1..q", "t=1..s-1")]),
            ("monomials", (16, 18), ["a*x^d", *loops("d=2..2^n-2", "a=nonzero")]),
            ("trinomials", (12,), [*trinomial, *loops("i=3..2^n-2", "j=2..i-1")]),
            ("apn", (8, 10), [*kim, *loops("a=subfield(n/2)", "b=field", "c=field")]),
        ]
        for n in degrees
    ]


def searches(rounds: int) -> Table:
    table = [["Job", "Candidates", "Hits", "C", "1 thread", "Ratio", "2 threads"]]
    for row in reduced_searches() + plain_searches():
        command = (GF2SLICE, "search", "-n", str(row.n), *row.arguments, "--count")
        turns: list[list[float]] = []
        while len(turns) < 2 or (len(turns) < rounds and sum(map(sum, turns)) < 20):
            hits, seconds = row.run_peer()
            runs = [timed(*command, "--threads", threads) for threads in "12"]
            if any(run.stdout.strip() != hits for run in runs):
                raise SystemExit(f"the counts differ on {row.name} at n = {row.n}")
            turns.append([seconds, *(run.seconds for run in runs)])
        c, one, two = map(min, zip(*turns, strict=True))
        candidates = json.loads(output(*command, "--explain", "--json"))["candidates"]
        times = [number(c), number(one), ratio(c, one), number(two)]
        table.append([f"{row.name}, n = {row.n}", f"{int(candidates):,}", hits, *times])
    return table


def member(name: str, n: int, m: int) -> dict[str, str]:
    return dict(
        json.loads(output(GF2SLICE, "family", name, "-n", str(n), "--let", f"m={m}", "--json"))
    )


def nanoseconds(n: int, *arguments: str) -> float:
    result = output(GF2SLICE, "bench", "-n", str(n), *arguments, "--json")
    return float(json.loads(result)["ns_per_element"])


def inverses() -> Table:
    table = [["Family", "Forward", "Inverse", "Ratio", "Inverse on `scalar`"]]
    for name, n, m in [
        ("monomial-cubic", 24, 8),
        ("monomial-quadratic", 30, 15),
        ("monomial-niho", 30, 15),
        ("monomial-noncube", 32, 16),
        ("trinomial", 24, 8),
        ("trace", 15, 5),
        ("trace", 24, 8),
        ("trace", 30, 10),
        ("trace", 63, 21),
        ("trace", 125, 5),
        ("lift", 18, 6),
        ("multi-trace", 36, 4),
    ]:
        formulas = member(name, n, m)
        jobs = [[formulas["formula"]], [formulas["inverse"]]]
        jobs.append([formulas["inverse"], "--backend", "scalar"])
        turns = [[nanoseconds(n, *job) for job in jobs] for _ in range(3)]
        forward, inverse, scalar = map(min, zip(*turns, strict=True))
        times = [number(forward), number(inverse), ratio(inverse, forward), number(scalar)]
        table.append([f"`{name}`, n = {n}, m = {m}", *times])
    return table


def large_jobs() -> Table:
    shuffled = BUILD / "shuffled.txt"
    shuffled.write_text(str(random.Random(0).sample(range(2**16), 2**16)))
    jobs = {
        f"`check` of `{name}`, n = {n}, m = {m}": [
            "check",
            "-n",
            str(n),
            member(name, n, m)["formula"],
        ]
        for name, n, m in [
            ("trace", 63, 21),
            ("trace", 120, 8),
            ("trace", 125, 5),
            ("multi-trace", 108, 4),
            ("monomial-cubic", 60, 20),
            ("monomial-niho", 42, 21),
            ("monomial-noncube", 128, 64),
        ]
    }
    for n, formula in [
        (128, "x*(Tr(x,8) + x) + Norm(g,8)*x"),
        (40, "x + x^(2^20) + x^(2^21 - 1)"),
        (128, "x^(2^77) + g*x^4 + g^9*x"),
        (48, "x^1234567 + g*x^7654321 + x^11"),
    ]:
        jobs[f"`check -n {n} '{formula}'`"] = ["check", "-n", str(n), formula]
    for n, formula in [
        (127, "D_23(x + 1, g)"),
        (128, "q = 2^64; x^11*(x^(10*(q-1)) + x^(4*(q-1)) + 1)"),
        (128, "x^4095 + g*x^1021 + x^2"),
        (128, "sum(g^(i^2)*x^i, i = 0..4095)"),
    ]:
        arguments = ["check", "-n", str(n), formula, "--property", "permutation"]
        jobs[f"Whether `{formula}` permutes, n = {n}"] = arguments
    jobs["`verify`"] = ["verify"]
    jobs["`profile` of a random permutation, n = 16"] = ["profile", "--table", str(shuffled)]
    jobs["`expand --inverse` of the same"] = ["expand", "--inverse", "--table", str(shuffled)]

    table = [["Job", "Seconds", "Peak MiB, at most"]]
    for name, arguments in jobs.items():
        run = timed(GF2SLICE, *arguments)
        table.append([name, number(run.seconds), f"{run.peak_mib:.0f}"])
    return table
