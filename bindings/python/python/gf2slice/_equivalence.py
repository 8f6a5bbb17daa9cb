"""Whether two functions are the same in disguise, and the classes of many."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Unpack

from . import _foreign, _native, _reading, _text
from ._arguments import Definitions, Relation, Spelling, Watcher, job_options
from ._errors import Error
from ._foreign import Foreign
from ._reading import Function
from ._reports import Answer

if TYPE_CHECKING:
    from ._field import Field


@dataclass(frozen=True, slots=True)
class Substitution:
    """The witness for "qm": G(x) = a F(b x^d)."""

    a: Foreign
    b: Foreign
    d: int


@dataclass(frozen=True, slots=True)
class Move:
    """One step of the witness for "cpp"."""

    kind: Literal["rescale", "square", "add-x", "invert"]
    value: Foreign = None
    """The a of a f(x/a), or how many times every coefficient is squared."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Comparison(Answer):
    """The answer of `Field.equivalent`. Its text says what differs, or which limit was met."""

    witness: Substitution | tuple[Move, ...] | None
    """What takes F to G. Moves apply from first to last, and there are none if G is F."""


@dataclass(frozen=True, slots=True)
class Classification:
    """The place of one function among those given to `Field.classify`."""

    first: int | None
    """The index, from 0, of the first function of its class; None if that is undecided."""
    known: str | None
    """The name of the class. One without a name need not be new."""
    reason: str | None
    """Why it is undecided."""


def _read(
    field: Field, functions: list[Function], let: Definitions | None, spelling: Spelling
) -> list[_native._Function]:
    """Among texts, the functions that need no names may stand too."""
    has_text = any(isinstance(function, str) for function in functions)
    natives = []
    for index, function in enumerate(functions):
        names = (let, spelling) if isinstance(function, str) or not has_text else (None, Spelling())
        try:
            natives.append(_reading.function(field, function, *names))
        except (Error, TypeError) as error:
            error.add_note(f"in the function at index {index}")
            raise
    return natives


def equivalent(
    self: Field,
    f: Function,
    g: Function,
    up_to: Relation,
    *,
    let: Definitions | None = None,
    backend: str | None = None,
    threads: int | None = None,
    progress: Watcher | None = None,
    **spelling: Unpack[Spelling],
) -> Comparison:
    """Decides whether two formulas in x or tables are equivalent.

    - "qm": G(x) = a F(b x^d), with a and b not 0 and d prime to 2^n - 1.
    - "cpp": G comes from F by a F(x/a), squaring every coefficient, adding x and inverting.
    """
    first, second = _read(self, [f, g], let, spelling)
    options, export = job_options(threads, progress), _foreign.exporter(self, f, g, let)
    holds, steps, text = _native.compare(self._native, first, second, up_to, backend, options)
    steps = [(k, export(v) if k in ("a", "b", "rescale") else v) for k, v in steps]
    witness: Substitution | tuple[Move, ...] | None = None
    if holds:
        witness = Substitution(**dict(steps)) if up_to == "qm" else tuple(Move(*s) for s in steps)
    return Comparison(holds=holds, witness=witness, explanation=text)


def classify(
    self: Field,
    functions: Iterable[Function],
    up_to: Relation,
    *,
    let: Definitions | None = None,
    backend: str | None = None,
    threads: int | None = None,
    progress: Watcher | None = None,
    **spelling: Unpack[Spelling],
) -> list[Classification]:
    """Sorts formulas in x or tables into the classes of `equivalent`, by a canonical form."""
    if _text.is_formula(functions) or isinstance(functions, Mapping):
        raise TypeError("classify takes a list of functions")
    natives, options = _read(self, list(functions), let, spelling), job_options(threads, progress)
    placed = _native.classify(self._native, natives, up_to, backend, options)
    return [Classification(*fields) for fields in placed]
