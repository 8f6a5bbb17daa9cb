"""Loops over fields, with a row of results for each."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Any, SupportsIndex, TypeAlias, Unpack

from . import _analysis, _findings, _foreign, _jobs, _loops, _native
from ._arguments import Definitions, Property, Spelling, Watcher, asked, integer, job_options
from ._errors import Error
from ._field import Field
from ._foreign import Foreign
from ._loops import Loop, Loops, Values
from ._reports import Profile, Verdict, verdict
from ._rows import Result, Row, Rows
from ._search import Search

_Examine: TypeAlias = Callable[[Field, list[_native.Formula], _native.Domain | None], Result]


class Fields:
    """Fields of several degrees, with their default moduli.

    Give the degrees, as in `Fields(range(6, 13))`, or an expression and the loops that it uses,
    as in `Fields("2*m", m=range(1, 13))`. Formulas, conditions and `let` may use those variables.
    `Fields(field)` is one `Field`, for a row at each pass through the loops of a method.

    A size at which a job has no meaning says so in its row, and the others still run.
    """

    __slots__ = ("_degrees", "_field", "_loops")

    def __init__(self, degrees: Values | SupportsIndex | Field, /, **loops: Values) -> None:
        self._field, self._degrees = None, ""
        if isinstance(degrees, Field):
            self._field = degrees
        elif _foreign.is_field(degrees):
            self._field = Field(degrees)
        elif isinstance(degrees, Iterable):
            self._degrees = _loops.read("degrees", degrees, None).values.text()
        else:
            self._degrees = str(integer(degrees))
        self._loops = [_loops.read(*loop, self._field) for loop in loops.items()]

    search = _jobs.search

    def check(
        self,
        template: Foreign,
        loops: Loops | None = None,
        *,
        where: str | Iterable[str] = (),
        let: Definitions | None = None,
        property: Property | None = None,
        on: str | None = None,
        method: str = "auto",
        effort: int | None = None,
        memory_limit: int | None = None,
        backend: str | None = None,
        threads: int | None = None,
        progress: Watcher | None = None,
        **spelling: Unpack[Spelling],
    ) -> Rows[Verdict]:
        """`Field.check` in each field, at each pass through `loops` that `where` allows."""
        question = _analysis.question(asked(property, on), method, effort, memory_limit)
        options = job_options(threads, progress)
        search = self.search(
            template, loops, where=where, let=let, property=property, on=on, **_only(**spelling)
        )

        def examine(field: Field, function: Any, domain: _native.Domain | None) -> Verdict:
            fields = _native.check(field._native, function, domain, question, backend, options)
            return verdict(fields, search._export)

        return self._rows(search, examine)

    def profile(
        self,
        template: Foreign,
        loops: Loops | None = None,
        *,
        where: str | Iterable[str] = (),
        let: Definitions | None = None,
        figures: str | Iterable[str] | None = None,
        output_bits: int | None = None,
        effort: int | None = None,
        backend: str | None = None,
        threads: int | None = None,
        progress: Watcher | None = None,
        **spelling: Unpack[Spelling],
    ) -> Rows[Profile]:
        """`Field.profile` in each field, at each pass through `loops` that `where` allows."""
        request = _analysis.request(figures, effort, output_bits)
        options = job_options(threads, progress)
        search = self.search(
            template, loops, where=where, let=let, property="any", **_only(**spelling)
        )

        def examine(field: Field, function: Any, _: object) -> Profile:
            return Profile(**_native.profile(field._native, function, request, backend, options))

        return self._rows(search, examine)

    def _extent(self) -> tuple[Field | None, str, list[Loop]]:
        return self._field, self._degrees, self._loops

    def _rows(self, search: Search, examine: _Examine[Result]) -> Rows[Result]:
        rows: list[Row[Result]] = []
        errors: list[Exception] = []
        elements: set[str] = set()
        with closing(search._job.cases(job_options(1, None))) as events:
            while (event := events.next()) is not None:
                kind, degree, bindings, rest = event
                values = _findings.parameters(bindings, search._export)
                elements.update(name for name, _, is_element in bindings if is_element)
                try:
                    if kind == "problem":
                        raise Error(rest)
                    rows.append(Row(degree, values, examine(self._field or Field(degree), *rest)))
                except (Error, MemoryError) as error:
                    errors.append(error)
                    rows.append(Row(degree, values, None, str(error)))
        # Then the fault is in the call, and not in a size.
        if len(errors) == len(rows):
            raise errors[0] if errors else Error("the loops and conditions leave no candidate")
        return Rows(rows, elements)

    def __repr__(self) -> str:
        loops = "".join(f", {loop.name}={loop.values.text()!r}" for loop in self._loops)
        return f"Fields({self._field or self._degrees!r}{loops})"


def _only(**spelling: Unpack[Spelling]) -> Spelling:
    """Refuses the options of a search, which rows would silently ignore."""
    for name in spelling.keys() - Spelling.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {name!r}")
    return spelling
