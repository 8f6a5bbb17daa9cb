"""What a search or a merge finds, read from its events."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from . import _native
from ._errors import UndecidedError, warn
from ._foreign import Export, Foreign
from ._reports import Answer
from ._rows import Row, Rows

# How much a run describes: no finding, all but hits, or all.
COUNTS, EXCEPTIONS, ALL = range(3)


@dataclass(frozen=True, slots=True, repr=False)
class Candidate:
    """One pass through the body of a search's loops."""

    parameters: Mapping[str, Foreign] = field(hash=False)
    """The value of each loop's variable, outermost first."""
    formula: str
    """The template with the values in place, as text that needs no definition."""
    position: tuple[int, ...]
    """The index of each value in its set. Positions sort in loop order, across shards too."""
    degree: int | None = None
    """That of its field, in a search of several."""
    known: str | None = None
    """With `up_to`, the name of its class. One without a name need not be new."""

    def __repr__(self) -> str:
        names = "side", "degree", "parameters", "formula", "known"
        values = {name: getattr(self, name, None) for name in names}
        shown = (f"{name}={value!r}" for name, value in values.items() if value is not None)
        return f"{type(self).__name__}({', '.join(shown)})"


class Hit(Candidate):
    """A candidate that is proved to have the property, and meets the condition of any claim."""

    __slots__ = ()


class Undecided(Candidate):
    """A candidate in a field too large to visit, which no other method settled."""

    __slots__ = ()


@dataclass(frozen=True, slots=True, repr=False, kw_only=True)
class Counterexample(Candidate):
    """A candidate that refutes a claim."""

    side: Literal["only_condition", "only_property"]
    """Which of the two holds."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Counts:
    """The findings of one field."""

    hits: int
    """Under a claim, those that have the property and meet the condition."""
    undecided: int
    only_condition: int | None
    """Those that meet a claim's condition and lack the property; None without a claim."""
    only_property: int | None
    """Those that have the property and fail the condition; None unless the claim is `iff`."""
    finished: bool
    """Whether every candidate was reached. If not, the counts are lower bounds."""

    def _cells(self) -> dict[str, str]:
        counts = {
            "hits" if self.only_condition is None else "both": self.hits,
            "only condition": self.only_condition,
            "only property": self.only_property,
            "undecided": self.undecided or None,
        }
        bound = "" if self.finished else ">= "
        return {name: f"{bound}{count}" for name, count in counts.items() if count is not None}

    def _answers(self) -> dict[str, str]:
        # Counts may be those of one shard, which cannot show that there are no hits.
        return {}


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Claim(Answer):
    """The answer of `Search.claim`.

    `holds` is False if there is a counterexample. It is True only if every candidate of every
    field and shard was decided, and that proves nothing for other fields.
    """

    counterexamples: tuple[Counterexample, ...]
    counts: Rows[Counts] = field(hash=False)

    def __repr__(self) -> str:
        return f"{self.counts!r}\n{self.explanation}"

    def _repr_html_(self) -> str:
        return f"{self.counts._repr_html_()}<p>{self.explanation}</p>"


Finding: TypeAlias = Hit | Undecided | Counterexample
Findings: TypeAlias = Generator[Finding, None, None]
Report: TypeAlias = Generator[Finding | Row[Counts] | Answer, None, None]


def report(events: _native.Events, job: _native.Job, export: Export = int) -> Report:
    """Each finding, and after those of a field, its row. The answer to any claim comes last."""
    is_iff = job.is_iff()
    with closing(events):
        while (event := events.next()) is not None:
            kind, degree, bindings, rest = event
            values = parameters(bindings, export)
            if kind == "problem":
                yield Row(degree, values, None, rest)
            elif kind == "verdict":
                yield _answer(*rest)
            elif kind == "field":
                *summary, vacuous = rest
                if vacuous:
                    warn([f"at n={degree}, {vacuous} passed untested, as `forall` had no value"])
                yield Row(degree, values, _counts(summary, is_iff))
            else:
                formula, position, known = rest
                fields = values, formula, tuple(position), degree, known
                if kind in ("hit", "undecided"):
                    yield (Hit if kind == "hit" else Undecided)(*fields)
                else:
                    yield Counterexample(*fields, side=kind)


def parameters(bindings: _native._Bindings, export: Export) -> dict[str, Foreign]:
    return {name: export(value) if is_element else value for name, value, is_element in bindings}


def _counts(summary: Any, is_iff: bool | None) -> Counts:
    (hits, undecided, (only_condition, only_property)), finished = summary
    return Counts(
        hits=hits,
        undecided=undecided,
        only_condition=None if is_iff is None else only_condition,
        only_property=only_property if is_iff else None,
        finished=finished,
    )


def warn_if_passed_over(row: Row[Counts]) -> None:
    """For a result that has no row in which to say so."""
    if row.error is not None:
        place = "".join(f"{name}={value}, " for name, value in row.parameters.items())
        warn([f"the field at {place}n={row.degree} is left out: {row.error}"])


def findings(report: Report) -> Findings:
    with closing(report):
        for item in report:
            if isinstance(item, Row):
                warn_if_passed_over(item)
            elif isinstance(item, Candidate):
                yield item


def only_hits(findings: Findings) -> Iterator[Hit]:
    with closing(findings):
        for finding in findings:
            if isinstance(finding, Undecided):
                raise UndecidedError(f"{finding.formula} is undecided; findings() lists all such")
            if isinstance(finding, Hit):
                yield finding


def counts(report: Report) -> Rows[Counts]:
    return Rows(item for item in report if isinstance(item, Row))


def _answer(holds: bool | None, gap: str | None, one_way: str | None) -> Answer:
    if holds is None:
        text = f"undecided: no counterexample was found, but {gap}"
    elif holds:
        text = "the claim holds in what was searched"
    elif one_way is None:
        text = "the claim fails"
    else:
        text = f"the claim fails: among these candidates the condition is {one_way}"
    return Answer(holds=holds, explanation=text)


def claim(report: Report) -> Claim:
    *items, answer = report
    assert isinstance(answer, Answer)
    return Claim(
        holds=answer.holds,
        explanation=answer.explanation,
        counterexamples=tuple(item for item in items if isinstance(item, Counterexample)),
        counts=Rows(item for item in items if isinstance(item, Row)),
    )
