"""Exceptions and warnings."""

import inspect
import warnings
from collections.abc import Iterable


class Error(ValueError):
    """A call was refused. The message says why."""


class FormulaError(Error):
    """Text cannot be read. `line` and `column` count from 1, and are None if it has no place."""

    def __init__(self, message: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(message)
        self.line = line
        self.column = column


class UndecidedError(Error):
    """A plain answer was asked for, and no exact method has given one."""


class FormulaWarning(UserWarning):
    """A valid formula may not mean what its author thinks, as when `g` is not primitive."""


class DivisionWarning(UserWarning):
    """A formula or a condition divides by zero at some point, where 1/0 = 0 is used."""


class ModulusWarning(UserWarning):
    """A galois array belongs to another field, and is read as its integers."""


def warn(messages: Iterable[str], category: type[Warning] = FormulaWarning) -> None:
    """Issues warnings, at the line that called into this package."""
    for message in messages:
        frame, level = inspect.currentframe(), 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(message, category, stacklevel=level)


def warn_of_doubts(doubts: Iterable[tuple[str, bool]]) -> None:
    """Issues the library's warnings. Each comes with whether it is about a division by zero."""
    for message, is_division in doubts:
        # Those who make every FormulaWarning an error must still be able to write 1/x.
        warn([message], DivisionWarning if is_division else FormulaWarning)
