"""The GIL, Ctrl-C, threads and forks."""

import gc
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy
import pytest

from gf2slice import Field, Fields, TableMeter, TermChecker

LONG_FORMULA = "sum(x^(i^3), i = 1..3000)"


def endless_search(**options):
    return Field(16).search("x^i + a*x^j", {"i": "2..2^n", "j": "1..i", "a": "nonzero"}, **options)


def long_evaluation(threads):
    plan, points = Field(64).compile(LONG_FORMULA), numpy.zeros(1 << 25, numpy.uint64)
    return lambda: plan(points, threads=threads)


def many_permutations():
    # Each is the Dickson polynomial x^5 + x^3 + x, and none alone is long enough to be cancelled.
    exponents = numpy.tile([5, 3, 1], (1 << 20, 1))
    return lambda: Field(19).check_many([1, 1, 1], exponents, property="permutation")


def long_term_check():
    checker = TermChecker(Field(127), effort=60)
    return lambda: checker.check([1, 2, 1], [7, 19, 1234567])


# Each makes a call that would take minutes, or far longer.
JOBS = {
    "evaluate": lambda: long_evaluation(1),
    "evaluate on threads": lambda: long_evaluation(2),
    "check": lambda: lambda: Field(127).check("x^7 + g*x^19 + x^1234567", effort=60),
    "profile": lambda: lambda: Field(22).profile("x^7 + g*x^19 + x^1021", effort=60),
    "one candidate by its terms": long_term_check,
    "many candidates": many_permutations,
    "meter": lambda: lambda: TableMeter(20).differential_uniformity(numpy.arange(1 << 20)),
    "count": lambda: endless_search().count,
    "hits": lambda: endless_search().hits,
    "claim": lambda: endless_search(iff="i < j").claim,
    "rows": lambda: lambda: Fields([125, 127]).check("x^7 + g*x^19 + x^1234567", effort=60),
    "rows that a condition skips": lambda: (
        lambda: Fields([60]).check("a*x", {"a": "field"}, where="a^2 + a == a^2 + a + 1")
    ),
    "classify": lambda: (
        lambda: Field(20).classify([f"1/(x^3 + x + g^{k})" for k in range(999)], "cpp")
    ),
}


def small_jobs(degree):
    field = Field(degree)
    return (
        field.check("x*(Tr(x, n/3) + x) + Norm(g, n/3)*x", method="exhaustive").complete,
        int(field.compile("x^3").table(threads=2).sum()),
        TermChecker(field, "permutation").check([1, 1, 1], [5, 3, 1]),
        Field(7).check_many([1], [[3], [7]], property="apn").tolist(),
        Field(6).search("a*x^d", {"d": "2..62", "a": "nonzero"}).count(),
    )


@pytest.mark.parametrize("prepare", JOBS.values(), ids=JOBS)
def test_ctrl_c_stops_a_job(prepare):
    job = prepare()
    # A shell leaves SIGINT ignored in a background job.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer is Python code, so it also shows that the job has released the GIL.
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    # Python drops an exception that is raised in a finalizer, and other tests leave garbage.
    gc.disable()
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            job()
    finally:
        timer.cancel()
        gc.enable()
        signal.signal(signal.SIGINT, handler)
    assert Field(8).check("g*x").complete


def test_progress_is_reported_and_can_stop_a_job(tmp_path):
    def watch(progress):
        assert progress.done <= progress.total
        if progress.done > 0:
            raise TimeoutError

    # The second run would be refused if the first still held the file.
    for _ in range(2):
        with pytest.raises(TimeoutError):
            endless_search().count(out=tmp_path / "hits.jsonl", progress=watch)


def test_a_paused_search_holds_up_nothing_and_lets_go_of_its_file(tmp_path):
    search = Field(8).search("g*x + a + x^(2^i) + x^(2^i)", {"i": "1..999", "a": "field"})
    findings = search.findings(out=tmp_path / "hits.jsonl")
    first = next(findings)
    assert Field(8).check("g*x").complete
    findings.close()
    assert search.hits(out=tmp_path / "hits.jsonl", limit=1) == [first]


def test_threads_share_a_plan():
    plan = Field(16).compile("x + a", parameters="a")
    points = numpy.arange(1 << 16)
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda a: plan(points, parameters={"a": a}), range(64))
        assert all((values == points ^ a).all() for a, values in enumerate(results))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_has_threads_of_its_own():
    expected = [small_jobs(18), small_jobs(21)]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(small_jobs, [18, 21]).get(timeout=120) == expected
