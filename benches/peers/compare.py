"""Measures gf2slice beside its peers. `run` builds what this needs, and starts it."""

import argparse
import os
from importlib.metadata import version

import commands
import report
from programs import backends, output

PARTS = ["checks", "searches", "inverses", "large jobs", "slices"]


def machine() -> str:
    packages = output("dpkg-query", "-W", "-f=${Version} ", "libntl-dev", "libflint-dev").split()
    flint, ntl = (package.split("-")[0] for package in packages)
    return (
        f"- {os.cpu_count()} cores, with the back ends {', '.join(backends())}.\n"
        f"- Compilers: rustc {output('rustc', '-V').split()[1]}, "
        f"GCC {output('cc', '-dumpfullversion').strip()}.\n"
        f"- Peers: NTL {ntl}, FLINT {flint}, galois {version('galois')}, fgf 3.0.2."
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/peers/run", description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS, help="rewrite just this part")
    parser.add_argument("--rounds", type=int, default=9, help="turns for each short measurement")
    options = parser.parse_args()
    parts = options.only or PARTS

    report.replace("machine", machine())
    for name, measure in {
        "checks": lambda: commands.checks(options.rounds),
        "searches": lambda: commands.searches(options.rounds),
        "inverses": commands.inverses,
        "large jobs": commands.large_jobs,
    }.items():
        if name in parts:
            report.write_table(name, measure())
    if "slices" in parts:
        # Imported late: with galois this process is large, and its children's peak memory counts it.
        import slices

        results = slices.measure(options.rounds)
        for name, table in slices.tables(results).items():
            report.write_table(name, table)
        report.write_chart(slices.chart_rows(results))


if __name__ == "__main__":
    main()
