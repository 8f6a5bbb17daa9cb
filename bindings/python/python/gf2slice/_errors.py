"""Exceptions and warnings."""

import inspect
import re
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


# The library's advice names the options of the command. These are their counterparts here.
_OPTIONS = [
    (r"--let '([^=']+)=([^']+)'", r'let={"\1": "\2"}'),
    (r"--let ([^=\s]+)=(?:VALUE|\.\.\.)", r'let={"\1": ...}'),
    (r"--let ([^=\s]+)=(\S+)", r'let={"\1": "\2"}'),
    (r"with --(let|var)\b", r"with \1="),
    (r"--(gen|var) '?([^\s']+)'?", r'\1="\2"'),
    (r"--coefficients decimal or hex", r'coefficients="decimal" or "hex"'),
    (r"--radix hex, decimal or binary", r'radix="hex", "decimal" or "binary"'),
    (r"--(coefficients|radix) hex", r'\1="hex"'),
    (r"--layout (list|grid|des|[a-z-]*(?:pairs|bits))", r'layout="\1"'),
    (r"with --modulus", r"with Field(modulus=...)"),
    (r"--output-bits allows", r"output_bits allows"),
    (r"needs --output-bits 1", r"needs output_bits=1"),
    (r"(for|use) --tables", r"\1 read_tables"),
    (r"check -n,", r"check the degree,"),
    (r"add -n (\S+)", r"add degree=\1"),
    (r"\b(no|any) -n\b", r"\1 degree"),
]


def reworded(message: str) -> str:
    """A message of the library with Python's arguments in it. What it quotes stays as it is."""
    parts = re.split(r"(`[^`\n]*`|\n.*)", message)
    for pattern, replacement in _OPTIONS:
        parts[::2] = [re.sub(pattern, replacement, part) for part in parts[::2]]
    return "".join(parts)


def warn(messages: Iterable[str], category: type[Warning] = FormulaWarning) -> None:
    """Issues warnings, at the line that called into this package."""
    for message in messages:
        frame, level = inspect.currentframe(), 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        # Those who make every FormulaWarning an error must still be able to write 1/x.
        kind = DivisionWarning if "1/0 = 0" in message else category
        warnings.warn(reworded(message), kind, stacklevel=level)
