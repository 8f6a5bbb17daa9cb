"""Times the short calls that a search written in Python makes. Install the package, then run it."""

import timeit

import numpy

import gf2slice

ROWS = 100_000
CALLS = [
    "field.mul(a, b)",
    "field.inverse(a)",
    "field.pow(a, 1000)",
    "field.trace(a)",
    "product(a, b)",
    "checker.check([1, a, b], [7, 19, 33])",
    "checker.check_many(coefficients, exponents, threads=1)",
    "meter.differential_uniformity(table, 4)",
]


def names(degree: int) -> dict[str, object]:
    field, draw = gf2slice.Field(degree), numpy.random.default_rng(0)
    return {
        "field": field,
        "a": field.order - 3,
        "b": field.order // 3,
        "product": field.compile("x*y"),
        "checker": gf2slice.TermChecker(field, "permutation"),
        "coefficients": draw.integers(1, field.order, size=(ROWS, 3)),
        "exponents": draw.integers(1, field.order, size=(ROWS, 3)),
        "meter": gf2slice.TableMeter(degree),
        "table": draw.permutation(field.order).astype(field.dtype),
    }


def microseconds(call: str, names: dict[str, object]) -> float:
    """The time of a call, or of one row of it."""
    number, rows = (1, ROWS) if "check_many" in call else (1000, 1)
    return min(timeit.repeat(call, number=number, repeat=9, globals=names)) / number / rows * 1e6


if __name__ == "__main__":
    fields = {degree: names(degree) for degree in (8, 12, 16)}
    print("| µs | " + " | ".join(f"n = {degree}" for degree in fields) + " |")
    print("| --- " * (1 + len(fields)) + "|")
    for call in CALLS:
        times = (f"{microseconds(call, names):.2f}" for names in fields.values())
        print(f"| `{call}` | {' | '.join(times)} |")
