"""Tables with a row for each field, or for each pass through loops."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar, overload

from . import _display, _native
from ._foreign import Foreign


class Tabular(Protocol):
    def _cells(self) -> dict[str, str]: ...

    def _answers(self) -> dict[str, str]:
        """What is settled, by the words that begin a rule about it."""


Result = TypeVar("Result", bound=Tabular, covariant=True)


@dataclass(frozen=True)
class Row(Generic[Result]):
    """The result in one field, at some values of the loops."""

    degree: int
    parameters: Mapping[str, Foreign] = field(hash=False)
    """The value of each loop's variable, outermost first."""
    result: Result | None = field(hash=False)
    """None if there is an `error`."""
    error: str | None = None
    """Why the job has no meaning here, or cannot be run."""

    def __bool__(self) -> bool:
        raise TypeError("a row has no truth value: ask its `result`")


class Rows(Sequence[Row[Result]]):
    """A sequence of `Row`s, in loop order. It prints as a table, in Jupyter too."""

    __slots__ = ("_elements", "_rows")

    def __init__(self, rows: Iterable[Row[Result]], elements: Iterable[str] = ()) -> None:
        self._rows, self._elements = tuple(rows), frozenset(elements)

    @overload
    def __getitem__(self, index: int) -> Row[Result]: ...

    @overload
    def __getitem__(self, index: slice) -> "Rows[Result]": ...

    def __getitem__(self, index: int | slice) -> "Row[Result] | Rows[Result]":
        if isinstance(index, slice):
            return Rows(self._rows[index], self._elements)
        return self._rows[index]

    def rules(self) -> list[str]:
        """The simple rules that verdicts or figures follow in the only variable, as sentences.

        They are observed in these rows, and not proved.
        """
        names = {name for row in self for name in row.parameters} or {"n"}
        if len(names) > 1 or self._elements:
            return []
        (name,) = names
        answers: dict[str, list[tuple[int, str]]] = {}
        for row in self:
            value = row.parameters.get(name, row.degree)
            if row.result is not None and abs(value) < 2**127:
                for subject, answer in row.result._answers().items():
                    answers.setdefault(subject, []).append((value, answer))
        rules = (_native.observed_rule(name, *column) for column in answers.items())
        return [rule for rule in rules if rule]

    def __len__(self) -> int:
        return len(self._rows)

    def __bool__(self) -> bool:
        # `if fields.check(...)` would pass for "holds in every field".
        raise TypeError("rows have no truth value: ask the `result` of each")

    def __eq__(self, other: object) -> bool:
        return self._rows == other._rows if isinstance(other, Rows) else NotImplemented

    def __repr__(self) -> str:
        header, rows = self._table()
        # What follows the first line of an error only points into the formula.
        rows = [[cell.partition("\n")[0] for cell in row] for row in rows]
        return _display.text_table([header, *rows])

    def _repr_html_(self) -> str:
        return _display.html_table(*self._table())

    def _table(self) -> tuple[list[str], list[list[str]]]:
        names = list(dict.fromkeys(name for row in self for name in row.parameters))
        cells = [{} if row.result is None else row.result._cells() for row in self]
        columns = list(dict.fromkeys(key for row in cells for key in row)) or [""]
        lines = [
            [self._label(name, row.parameters.get(name, "")) for name in names]
            + [str(row.degree)]
            + ([f"error: {row.error}"] if row.error else [own.get(key, "") for key in columns])
            for row, own in zip(self, cells, strict=True)
        ]
        return [*names, "n", *columns], lines

    def _label(self, name: str, value: Foreign) -> str:
        return hex(value) if name in self._elements and isinstance(value, int) else str(value)
