"""Slice-to-slice work: gf2slice's back ends beside the peers."""

import functools
from collections.abc import Callable

import galois_peer
from programs import RUST, Job, backends, compiled
from report import Table, number, ratio

Contender = Callable[[], tuple[float, list[int]]]
Times = dict[str, float]

HEADLINE_JOBS = [
    *(Job("form", 3 * m, m) for m in (5, 7, 8, 10, 15, 21)),
    Job("form", 125, 5),
    *(Job("product", n) for n in (8, 16, 24, 32, 64, 128)),
    *(Job("chain", n) for n in (16, 24, 32, 64)),
]
OTHER_JOBS = [
    Job("product", 5),
    Job("product", 12),
    Job("product", 31),
    Job("product", 65),
    Job("product", 32, dense_modulus=0x16F751B07),
    Job("product", 64, dense_modulus=0x19D26240C62950FA1),
    Job("product", 128, dense_modulus=0x1B080D30905AEF594C31CD2D0D2F602B7),
]
# Work that has a method of its own, beside the plain work that it is measured against.
METHODS = [
    *((Job("inverse", n), Job("product", n)) for n in (8, 13, 16, 24, 31, 32, 45, 64, 100, 128)),
    *((Job("trace", n), Job("map", n)) for n in (64, 128)),
    *((Job("sweep", 3 * m, m), Job("form", 3 * m, m)) for m in (10, 21)),
]
PEERS = ["C", "fgf", "NTL", "FLINT", "galois"]
SLOW_PEER_POINTS = 256


def contenders(job: Job) -> dict[str, Contender]:
    if job not in HEADLINE_JOBS + OTHER_JOBS:
        return {name: functools.partial(job.run, RUST, name) for name in ("auto", "scalar")}
    names = ["auto", *backends()]
    if job.work == "product":
        names += [f"sliced:{name}" for name in names if name.startswith("bitslice")]
    runs: dict[str, Contender] = {name: functools.partial(job.run, RUST, name) for name in names}
    if job.n <= 64:
        runs["C"] = lambda: job.run(compiled("hand_written.c", f"-DN={job.n}"))
    if job.n <= 16:
        runs["C, tables"] = lambda: job.run(
            compiled("hand_written.c", f"-DN={job.n}", "-DLOG_TABLES")
        )
    if job in HEADLINE_JOBS and job.work != "chain":
        runs["NTL"] = lambda: job.run(compiled("ntl.cpp", "-lntl"), count=SLOW_PEER_POINTS)
        runs["FLINT"] = lambda: job.run(
            compiled("flint.c", "-lflint", "-lgmp"), count=SLOW_PEER_POINTS
        )
        runs["galois"] = lambda: galois_peer.run(job)
        if job.work == "product" and job.n <= 16:
            runs["fgf"] = lambda: job.run(RUST, "fgf")
    return runs


def measure(rounds: int) -> dict[Job, Times]:
    """The least time of each contender. They take turns, so that a noisy spell hits them alike."""
    jobs = [*HEADLINE_JOBS, *OTHER_JOBS, *(job for pair in METHODS for job in pair)]
    runs = {job: contenders(job) for job in jobs}
    results: dict[Job, Times] = {job: {} for job in runs}
    for _ in range(rounds):
        for job, times in results.items():
            expected: list[int] = []
            for name, run in runs[job].items():
                nanoseconds, values = run()
                expected = expected or values
                # fgf's GF(2^16) is a tower, whose bit patterns mean other elements.
                comparable = (name, job.n) != ("fgf", 16)
                if not values or comparable and values != expected[: len(values)]:
                    raise SystemExit(f"{name} disagrees with gf2slice on {job}")
                peer = name.removesuffix(", tables")
                times[peer] = min(nanoseconds, times.get(peer, nanoseconds))
    return results


def label(job: Job) -> str:
    size = f"n = {job.n}, m = {job.m}" if job.m > 1 else f"n = {job.n}"
    return f"{job.work}, {size}" + (", dense modulus" if job.dense_modulus else "")


def tables(results: dict[Job, Times]) -> dict[str, Table]:
    peers: Table = [["Work", "gf2slice", *PEERS, "Ratio"]]
    for job in HEADLINE_JOBS:
        times = results[job]
        cells = [number(times.get(name)) for name in ["auto", *PEERS]]
        peer = "C" if "C" in times else "NTL"
        peers.append([label(job), *cells, f"{ratio(times[peer], times['auto'])} {peer}"])

    methods: Table = [["Work", "Time", "Against", "Time", "Ratio"]]
    for job, plain in METHODS:
        time, other = results[job]["auto"], results[plain]["auto"]
        methods.append([label(job), number(time), plain.work, number(other), f"{time / other:.2f}"])

    names, compared = backends(), {job: results[job] for job in HEADLINE_JOBS + OTHER_JOBS}
    forced: Table = [["Work", *names, "Chosen / best"]]
    for job, times in compared.items():
        chosen, best = job.automatic_backend(), min(times[name] for name in names)
        cells = [
            f"**{number(times[name])}**" if name == chosen else number(times[name])
            for name in names
        ]
        forced.append([label(job), *cells, f"{times[chosen] / best:.2f}"])

    names = [name for name in names if name.startswith("bitslice")]
    sliced: Table = [["Work", *names, "C", f"Ratio of {names[-1]}"]]
    for job, times in compared.items():
        if job.work == "product" and "C" in times:
            cells = [number(times[f"sliced:{name}"]) for name in names]
            best = ratio(times["C"], times[f"sliced:{names[-1]}"])
            sliced.append([label(job), *cells, number(times["C"]), best])
    return {"peers": peers, "methods": methods, "back ends": forced, "sliced": sliced}


def chart_rows(results: dict[Job, Times]) -> dict[str, Times]:
    return {
        label(job): {"gf2slice": results[job]["auto"]}
        | {peer: results[job][peer] for peer in PEERS if peer in results[job]}
        for job in HEADLINE_JOBS
    }
