"""Builds and runs the programs that are compared. Their protocol is in job.h."""

import functools
import json
import os
import random
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

SOURCES = Path(__file__).resolve().parent
ROOT = SOURCES.parent.parent
BUILD = ROOT / "target" / "peers"
GF2SLICE = str(ROOT / "target" / "release" / "gf2slice")
RUST = str(ROOT / "target" / "release" / "gf2slice-peers")
POINTS = 4096
CHAIN = 32


def output(*command: str, stdin: str = "") -> str:
    return subprocess.run(
        command, input=stdin, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


@functools.cache
def compiled(source: str, *flags: str) -> str:
    binary = str(BUILD / "".join([Path(source).stem, *flags]))
    compiler = "c++" if source.endswith(".cpp") else "cc"
    output(compiler, "-O3", "-march=native", "-o", binary, str(SOURCES / source), *flags)
    return binary


def backends() -> list[str]:
    return list(json.loads(output(GF2SLICE, "info", "--json"))["backends"])


@dataclass(frozen=True)
class Run:
    """A finished process."""

    stdout: str
    seconds: float
    peak_mib: float


def timed(*command: str) -> Run:
    """Status 1 is an answer too: the property does not hold."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        stdout = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        raise SystemExit(f"{command} failed")
    return Run(stdout, time.perf_counter() - start, usage.ru_maxrss / 1024)


@dataclass(frozen=True)
class Job:
    """A work of job.h or of the Rust program. The form's trace is onto GF(2^m)."""

    work: str
    n: int
    m: int = 1
    dense_modulus: int | None = None

    @functools.cached_property
    def modulus(self) -> int:
        info = output(GF2SLICE, "info", "--json", "-n", str(self.n))
        return self.dense_modulus or int(json.loads(info)["modulus"], 16)

    @functools.cached_property
    def coefficients(self) -> tuple[int, int]:
        """u and v, in the subfield."""
        if self.work not in ("form", "sweep", "check"):
            return 0, 0
        field = ("--modulus", hex(self.modulus))
        norms = (f"Norm(g,{self.m})^2", f"Norm(g,{self.m})")
        u, v = (int(output(GF2SLICE, "eval", *field, norm, "--at", "0"), 16) for norm in norms)
        return u, v

    @functools.cached_property
    def pairs(self) -> list[tuple[int, int]]:
        draw = random.Random(self.n).getrandbits
        return [(draw(self.n), draw(self.n)) for _ in range(POINTS)]

    def formula(self) -> str:
        if self.work == "product":
            return "x*y"
        if self.work == "chain":
            links = (f"T{i} = T{i - 1}*(T{i - 2} + y); " for i in range(2, CHAIN + 1))
            return f"T0 = x; T1 = x*y; {''.join(links)}T{CHAIN}"
        u, v = self.coefficients
        return f"x*({u:#x}*Tr(x,{self.m}) + {u:#x}*x) + {v:#x}*x"

    def automatic_backend(self) -> str:
        plan = output(GF2SLICE, "plan", "--modulus", hex(self.modulus), self.formula(), "--json")
        return str(json.loads(plan)["backend"])

    def run(self, *command: str, count: int = POINTS) -> tuple[float, list[int]]:
        """Nanoseconds for each element, or for each product of a chain, and the values."""
        (u, v), tail = self.coefficients, self.modulus ^ 1 << self.n
        lines = [f"{self.work} {self.n} {tail:x} {self.m} {u:x} {v:x} {count} 0.02"]
        lines += [f"{a:x} {b:x}" for a, b in self.pairs[:count]]
        nanoseconds, *values = output(*command, stdin="\n".join(lines)).split()
        share = CHAIN if self.work == "chain" else 1
        return float(nanoseconds) / share, [int(value, 16) for value in values]
