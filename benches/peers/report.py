"""Writes tables between the markers of docs/performance.md, and draws its chart."""

import re
from pathlib import Path

from programs import ROOT

Table = list[list[str]]
PAGE = ROOT / "docs" / "performance.md"


def number(value: float | None) -> str:
    """Two or three significant digits, which is as many as a noisy machine gives."""
    if value is None:
        return ""
    return (
        f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else f"{value:#.{2 if value < 1 else 3}g}"
    )


def ratio(slower: float, faster: float) -> str:
    value = slower / faster
    return f"{value:.1f}x" if value < 100 else f"{number(value)}x"


def processor() -> str:
    cpu = dict(re.findall(r"(.+?)\s*: (.*)", Path("/proc/cpuinfo").read_text()))
    # One family may have CPUs of both kinds, as Zen 3 and Zen 4 are.
    vectors = "AVX-512" if "avx512f" in cpu["flags"].split() else "no AVX-512"
    return f"{cpu['model name']}, family {cpu['cpu family']}, with {vectors}"


def replace(name: str, text: str) -> None:
    """Rewrites this CPU's part of a section, and keeps those of other CPUs."""
    print(f"\n{text}", flush=True)
    caption = f"*On {processor()}:*\n\n"

    def rewritten(match: re.Match[str]) -> str:
        parts = re.split(r"(?m)^(?=\*On )", match[2])[1:]
        others = [part for part in parts if not part.startswith(caption)]
        return "".join([match[1], *sorted([*others, f"{caption}{text}\n\n"]), match[3]])

    section = re.compile(rf"(<!-- {name} -->\n)(.*?)(<!-- end -->)", re.DOTALL)
    page, found = section.subn(rewritten, PAGE.read_text())
    if found != 1:
        raise SystemExit(f"{PAGE} needs one marker <!-- {name} -->")
    PAGE.write_text(page)


def write_table(name: str, table: Table) -> None:
    header, *rows = table
    alignment = ["---"] + ["---:"] * (len(header) - 1)
    replace(name, "\n".join(f"| {' | '.join(row)} |" for row in [header, alignment, *rows]))


def write_chart(rows: dict[str, dict[str, float]]) -> None:
    # Imported late: a large parent process would inflate the peak memory of the commands it starts.
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 6), layout="constrained")
    axes = figure.subplots()
    axes.set_yticks(range(len(rows)), list(rows))
    markers = {"gf2slice": "o", "C": "s", "fgf": "x", "NTL": "^", "FLINT": "v", "galois": "D"}
    for name, marker in markers.items():
        points = [(times[name], y) for y, times in enumerate(rows.values()) if name in times]
        axes.plot(*zip(*points, strict=True), marker, label=name)
    axes.set(xscale="log", xlabel="nanoseconds an element, one thread (left is faster)")
    axes.set_title(processor(), fontsize="medium")
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=len(markers), frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "gf2slice"}):
        figure.savefig(PAGE.with_suffix(".svg"), metadata={"Date": None, "Creator": None})
