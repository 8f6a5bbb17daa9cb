"""Compares two builds of gf2slice, to show that a change has kept their behaviour or their speed.

    compare_releases.py OLD NEW --seed 1 --count 5000
    compare_releases.py OLD NEW --time

The first form runs random jobs on both builds, and reports each difference in the exit status, the
standard output or the files written. The second times a fixed list of jobs. The status is 1 if a
job differs, or is more than a tenth slower. Use release builds, on Linux or macOS.
"""

import argparse
import difflib
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from random_jobs import Job, draw_job
from timing import compare_times

# Limits on the CPU time of a command. A job that passes the first on the old build is left out.
OLD_SECONDS = 1
NEW_SECONDS = 20

# How often the old build is run again, to see whether it too can give the new build's answer.
RERUNS = 5

# What depends on the clock is not compared: a result file's progress lines, and the figures that
# `--explain` estimates from a sample.
PROGRESS_LINE = re.compile(r'^\{"progress":.*\n', re.MULTILINE)
ESTIMATE = re.compile(r',"(tests|seconds)":[^,}]*|, in [\d.]+% of the passes')


@dataclass(frozen=True)
class Outcome:
    """All that is compared. Standard error is not, since its wording may change."""

    statuses: list[int]
    stdout: str
    files: dict[str, str]

    def ran_out_of_time(self) -> bool:
        return -signal.SIGXCPU in self.statuses

    def lines(self) -> list[str]:
        lines = [f"statuses {self.statuses}", *self.stdout.splitlines()]
        for name, text in self.files.items():
            lines += [f"file {name}", *text.splitlines()]
        return lines


def run(binary: Path, job: Job, seconds: int) -> Outcome:
    limited = ["sh", "-c", f'ulimit -c 0; ulimit -S -t {seconds}; exec "$@"', "sh", str(binary)]
    with tempfile.TemporaryDirectory() as folder:
        results = [
            subprocess.run(
                limited + command, cwd=folder, input=job.stdin, capture_output=True, text=True
            )
            for command in job.commands
        ]
        paths = sorted(Path(folder).iterdir())
        files = {path.name: PROGRESS_LINE.sub("", path.read_text()) for path in paths}
    stdout = ESTIMATE.sub("", "".join(result.stdout for result in results))
    return Outcome([result.returncode for result in results], stdout, files)


@dataclass(frozen=True)
class Comparison:
    job: Job
    verdict: str
    old: Outcome
    new: Outcome | None = None


def compare(old_binary: Path, new_binary: Path, job: Job) -> Comparison:
    old = run(old_binary, job, OLD_SECONDS)
    if old.ran_out_of_time():
        return Comparison(job, "left out as too long", old)
    new = run(new_binary, job, NEW_SECONDS)
    if new == old:
        return Comparison(job, "same", old)
    # A method is chosen by its estimated cost, which rests on timings taken when the process starts.
    if any(run(old_binary, job, NEW_SECONDS) == new for _ in range(RERUNS)):
        return Comparison(job, "varies on the old build too", old, new)
    return Comparison(job, "different", old, new)


def print_difference(index: int, comparison: Comparison, new: Outcome) -> None:
    print(f"job {index}: {comparison.verdict}")
    job = comparison.job
    pipe = f"printf %s {shlex.quote(job.stdin)} | " if job.stdin else ""
    for command in job.commands:
        print(f"  {pipe}gf2slice {shlex.join(command)}")
    difference = difflib.unified_diff(
        comparison.old.lines(), new.lines(), "old", "new", n=0, lineterm=""
    )
    for line in list(difference)[:12]:
        print(f"  {line[:1000]}", flush=True)


def reached(comparison: Comparison) -> set[str]:
    """The statuses, methods and reductions of a job, which show how much the jobs cover."""
    command = comparison.job.commands[0]
    stdout = comparison.old.stdout
    found = {f"{command[0]} with status {comparison.old.statuses[-1]}"}
    found |= {f"method {name}" for name in re.findall(r'"method":"(\w+)"', stdout)}
    if "--explain" in command:
        found |= {f"reduction {name}" for name in re.findall(r'[\[,]"([a-z ]+): ', stdout)}
    elif command[0] == "search":
        has_hits = stdout.strip() not in ("", "0")
        found.add("search with hits or counts" if has_hits else "search without hits")
    return found


def compare_behaviour(old: Path, new: Path, seed: int, indices: range) -> bool:
    verdicts: Counter[str] = Counter()
    coverage: Counter[str] = Counter()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        comparisons = pool.map(lambda index: compare(old, new, draw_job(seed, index)), indices)
        for index, comparison in zip(indices, comparisons, strict=True):
            verdicts[comparison.verdict] += 1
            if comparison.verdict == "same":
                coverage.update(reached(comparison))
            if comparison.new is not None:
                print_difference(index, comparison, comparison.new)

    print("The jobs that were the same reached:")
    for name, count in sorted(coverage.items()):
        print(f"{count:6}  {name}")
    print(", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common()))
    return verdicts["same"] > 0 and verdicts["different"] == 0


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("old", type=Path, help="the build to compare with")
    parser.add_argument("new", type=Path, help="the build under test")
    parser.add_argument("--seed", type=int, default=1, help="chooses the random jobs")
    parser.add_argument("--count", type=int, default=5000, help="how many jobs to run")
    parser.add_argument("--first", type=int, default=0, help="the number of the first job")
    parser.add_argument("--time", action="store_true", help="compare times instead")
    parser.add_argument("--rounds", type=int, default=5, help="how often each job is timed")
    parser.add_argument("--only", default="", help="time only the jobs with this in their name")
    arguments = parser.parse_args()

    old = arguments.old.resolve(strict=True)
    new = arguments.new.resolve(strict=True)
    if arguments.time:
        passed = compare_times(old, new, arguments.rounds, arguments.only)
    else:
        indices = range(arguments.first, arguments.first + arguments.count)
        passed = compare_behaviour(old, new, arguments.seed, indices)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
