"""Times two builds on a fixed list of jobs, each of which takes a fraction of a second.

Most jobs are rows of docs/performance.md, scaled down.
"""

import math
import resource
import shlex
import subprocess
from pathlib import Path

ALLOWED_RATIO = 1.1

FORM = "'x*(Tr(x,m) + x) + Norm(g,m)*x'"
PERMUTATION = "--property permutation"
NIHO_LOOPS = f"--let q=2^(n/2) --for s=1..q --for t=1..s-1 {PERMUTATION} --count"
THREE_TERMS = "'a*x^i + b*x^j + Tr(c*x^k)' --count"
FIXED_COEFFICIENTS = f"{THREE_TERMS} --let a=g --let b=g^2 --let c=g^3"
TRINOMIALS = "'x^i + x^j + a*x' --for i=3..2^n-2 --for j=2..i-1 --for a=nonzero"

JOBS = {
    "niho": f"search -n 22 'x + x^(s*(q-1)+1) + x^(t*(q-1)+1)' {NIHO_LOOPS}",
    "niho, factored": f"search -n 20 'x*(1 + (x^(q-1))^s + x^(t*q)/x^t)' {NIHO_LOOPS}",
    "monomials, counted": "search -n 18 a*x^d --for d=2..2^n-2 --for a=nonzero --count",
    "monomials, listed": "search -n 14 a*x^d --for d=2..2^13 --for a=nonzero",
    "trinomials": "search -n 12 'x^i + x^j + g*x' --for i=3..2^n-2 --for j=2..i-1 --count "
    + PERMUTATION,
    "census": f"search -n 10 {TRINOMIALS} --count --where i<700",
    "census, up to cpp": f"search -n 9 {TRINOMIALS} --up-to cpp --property permutation --count",
    "coefficients": f"search -n 12 {THREE_TERMS} --let c=g --for i=19..34 --for j=37..52 "
    "--for k=1..16 --for a=[g,g^2,g^3,g^4] --for b=nonzero",
    "trace": f"search -n 8 {FIXED_COEFFICIENTS} --for i=1..255 --for j=1..255 --for k=1..255",
    "exponents": f"search -n 16 {FIXED_COEFFICIENTS} --for k=1..40 --for i=1..128 --for j=1..255",
    "apn": "search -n 10 'x^3 + a*x^34 + b*x^65 + c*x^96' --property apn --count "
    "--for a=[g^33,g^99] --for b=field --for c=field",
    "two-to-one": "search -n 10 'x^i + x^j + x' --for i=3..2^n-2 --for j=2..i-1 "
    "--property 2-to-1 --count",
    "affine, 2-to-1": "search -n 13 'x^4 + a*x^2 + x' --for a=field --property 2-to-1 --count",
    "affine, ranks": "search -n 12 'x^8 + a*x^4 + b*x^2 + g^k*x' --for k=1..2 --for a=field "
    f"--for b=field {PERMUTATION} --count",
    "fibres": "search -n 15 'x^32 + a*x + Tr(b*x + c*x^3 + x^34 + g^(1057*k)*x^2, 5)' --for k=1..2 --for 'a=subfield(5)' "
    f"--for 'b=subfield(5)' --for 'c=subfield(5)' --count {PERMUTATION}",
    "bent, by --keep": "search -n 8 'Tr(a*x^d)' --for d=1..30 --for a=nonzero --property any "
    "--keep 'bent_components > 0' --count",
    "uniformity, by --keep": "search -n 8 'x^i + a*x^3' --for i=4..30 --for a=nonzero "
    "--property any --keep 'differential_uniformity <= 4' --count",
    "claim": "search -n 18 --let q=512 'x*(1 + a*x^(q^2*(q-1)/4) + b*x^(3*q^2*(q-1)/4))' "
    f"--for a=nonzero --for b=nonzero {PERMUTATION} --iff 'b == a^(2-q)' --count",
    "no shortcuts": f"search -n 7 {TRINOMIALS} --no-shortcuts --count",
    "check, exhaustive form": f"check -n 25 --let m=5 {FORM} --method exhaustive",
    "check, exhaustive inverse": f"check -n 26 x^-1 --method exhaustive {PERMUTATION}",
    "check, fibres": f"check -n 5*m --for m=2..25 --for k=1..4 {FORM}",
    "check, cyclotomic": "check -n 44 --let q=2^22 'x*(x^(1001*(q-1)) + g)^(q+1)' --method cyclotomic "
    + PERMUTATION,
    "check, exceptional": f"check -n 121..127 'D_23(x + 1, g)' {PERMUTATION}",
    "check, root finding": f"check -n 128 'x^4095 + g*x^1021 + x^2' --for k=1..2 {PERMUTATION}",
    "check, collision": "check -n 46 'x^1234567 + g*x^7654321 + x^11'",
    "check, apn": "check -n 19 'x^3 + Tr(g^9*x^9)/g^3' --property apn",
    "check, involution": "check -n 27 x^-1 --property involution --method exhaustive",
    "check, o-polynomial": "check -n 13 x^6 --property o-polynomial --method exhaustive",
    "profile, spectra": "profile -n 14 'x^7 + g*x^11 + x^21'",
    "profile, quadratic": "profile -n 20 'x^3 + g*x^10 + x^36'",
    "profile, boomerang": "profile -n 14 'x^-1 + g*x^7' --figures boomerang",
    "profile, c-differential": "profile -n 10 'x^-1 + g*x^7' --figures c-differential",
}


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds(binary: Path, job: str) -> float:
    """The CPU time of one run on one thread, which other work disturbs less than the wall time."""
    before = children_seconds()
    result = subprocess.run([binary, *shlex.split(job), "--threads", "1"], capture_output=True)
    if result.returncode not in (0, 1):
        raise SystemExit(f"{binary} {job}: status {result.returncode}\n{result.stderr.decode()}")
    return children_seconds() - before


def compare_times(old: Path, new: Path, rounds: int, only: str) -> bool:
    """Prints the least time of each job on each build, and tells whether all ratios are allowed."""
    jobs = {name: job for name, job in JOBS.items() if only in name}
    if not jobs:
        raise SystemExit(f"no job has '{only}' in its name")

    print(f"{'job':28}{'old, s':>8}{'new, s':>8}{'new/old':>9}")
    ratios: list[float] = []
    for name, job in jobs.items():
        # The builds take turns, so that a slow spell of the machine falls on both.
        turns = [(seconds(old, job), seconds(new, job)) for _ in range(rounds)]
        old_seconds, new_seconds = map(min, zip(*turns, strict=True))
        ratio = new_seconds / old_seconds
        ratios.append(ratio)
        mark = "  slower" if ratio > ALLOWED_RATIO else ""
        print(f"{name:28}{old_seconds:8.3f}{new_seconds:8.3f}{ratio:9.2f}{mark}", flush=True)
    print(f"{'geometric mean':44}{math.prod(ratios) ** (1 / len(ratios)):9.2f}")
    return max(ratios) <= ALLOWED_RATIO
