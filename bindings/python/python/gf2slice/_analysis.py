"""The methods of `Field` that check, expand and profile one function."""

from __future__ import annotations

import struct
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, Unpack

import numpy
from numpy.typing import NDArray

from . import _foreign, _native, _reading
from ._arguments import (
    Definitions,
    Property,
    Spelling,
    Watcher,
    asked,
    job_options,
    optional,
    strings,
)
from ._errors import Error
from ._formula import Polynomial
from ._reading import Function
from ._reports import Profile, Verdict, verdict

if TYPE_CHECKING:
    from ._field import Field


def question(
    property: Property, method: str, effort: int | None, memory_limit: int | None
) -> _native._Question:
    limits = optional("effort", effort, 32), optional("memory_limit", memory_limit, 64)
    return property, method, *limits


def request(
    figures: str | Iterable[str] | None, effort: int | None, output_bits: int | None
) -> _native._Request:
    names = None if figures is None else strings(figures)
    return names, optional("effort", effort, 32), _bits(output_bits)


def _bits(output_bits: int | None) -> int | None:
    bits = optional("output_bits", output_bits, 32, least=1)
    if bits is not None and bits > 128:
        raise Error(f"output_bits must be at most 128, not {bits}")
    return bits


def check(
    self: Field,
    function: Function,
    *,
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
) -> Verdict:
    """Decides a property of a formula in x, a tuple, or a table of 2^n values.

    - `property`: "complete", "permutation", "involution", "2-to-1", "apn", "o-polynomial" or
      "any". The default is "complete", and with `on` it is "permutation".
    - `on`: confines the map to "mu(k)" or "subfield(m)". It may use the names of `let`.
    - `method`: the only one to use, of "exhaustive", "rank", "cyclotomic", "fibres",
      "exceptional", "derivatives", "composition" and "collision". By default the cheapest
      exact one is.
    - `effort`: a collision search tries about 2^effort points, and a proof of another property
      takes as many steps, or 2^34 if that is more.
    - `memory_limit`: the most bytes to use.
    - `threads`: by default, one for each core.
    - `progress`: called on this thread with a `Progress`, about ten times a second. An
      exception from it stops the job.
    """
    domain = None if on is None else _reading.scope(self, let, **spelling).domain(on)
    # A function that is not text has no use for the names, but the domain has.
    has_text = isinstance(function, str) or (
        isinstance(function, tuple | list) and any(isinstance(part, str) for part in function[:3])
    )
    fields = _native.check(
        self._native,
        _reading.function(self, function, let if has_text or on is None else None, spelling),
        domain,
        question(asked(property, on), method, effort, memory_limit),
        backend,
        job_options(threads, progress),
    )
    return verdict(fields, _foreign.exporter(self, function, let))


def expand(
    self: Field,
    function: Function,
    *,
    let: Definitions | None = None,
    inverse: bool = False,
    backend: str | None = None,
    threads: int | None = None,
    progress: Watcher | None = None,
    **spelling: Unpack[Spelling],
) -> Polynomial:
    """The reduced polynomial of a formula in x or a table, or of its compositional inverse."""
    native = _reading.function(self, function, let, spelling)
    options = job_options(threads, progress)
    packed, algebraic_degree = _native.expand(self._native, native, inverse, backend, options)
    words = struct.iter_unpack("<4Q", packed)
    terms = {e_high << 64 | e_low: c_high << 64 | c_low for e_low, e_high, c_low, c_high in words}
    return Polynomial(self, terms, algebraic_degree)


def profile(
    self: Field,
    function: Function,
    *,
    let: Definitions | None = None,
    figures: str | Iterable[str] | None = None,
    output_bits: int | None = None,
    effort: int | None = None,
    backend: str | None = None,
    threads: int | None = None,
    progress: Watcher | None = None,
    **spelling: Unpack[Spelling],
) -> Profile:
    """The cryptographic figures of a formula, a tuple or a table.

    A formula in x and y is a function of 2n bits, and needs `output_bits`.

    - `figures`: the only ones to compute, by their names in `Profile` or by the groups "degree",
      "values", "differential", "walsh", "boomerang", "c-differential" and "ortho-derivative".
    - `output_bits`: how many the function has. Its values fit in them, or lie in that subfield.
    - `effort`: a figure that takes more than 2^effort steps is skipped. 2n always suffices for a
      differential or Walsh spectrum, and 3n for the others.
    """
    wanted = request(figures, effort, output_bits)
    native = _reading.function(self, function, let, spelling, wanted[2])
    options = job_options(threads, progress)
    return Profile(**_native.profile(self._native, native, wanted, backend, options))


def whole_table(
    self: Field,
    function: Function,
    kind: Literal["difference", "walsh", "boomerang"],
    *,
    let: Definitions | None = None,
    output_bits: int | None = None,
    backend: str | None = None,
    threads: int | None = None,
    progress: Watcher | None = None,
    **spelling: Unpack[Spelling],
) -> NDArray[numpy.int32]:
    """The difference, Walsh or boomerang table, for up to 13 input and output bits.

    The entry [a, b] is that of the input a and the output b, as bit patterns. A Walsh entry is the
    sum over x of (-1)^(a.x + b.f(x)), with the dot product of bits. For a formula in x and y, the
    row of (x, y) is x + 2^n y.
    """
    bits, options = _bits(output_bits), job_options(threads, progress)
    native = _reading.function(self, function, let, spelling, bits)
    rows, entries = _native.whole_table(self._native, native, kind, bits, backend, options)
    return numpy.frombuffer(entries, numpy.int32).reshape(rows, -1)
