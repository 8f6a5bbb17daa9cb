"""The description of a search, in one field or in several."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol

from . import _foreign, _loops, _native, _text
from ._arguments import Coefficients, Definitions, Property, Relation, asked, strings
from ._bare_field import BareField
from ._errors import Error, warn_of_doubts
from ._foreign import Foreign
from ._loops import Loop, Loops
from ._search import Search


class Searchable(Protocol):
    """A `Field` or `Fields`, of which `search` is a method."""

    def _extent(self) -> tuple[BareField | None, str, list[Loop]]:
        """Its one field, or else its degrees and the loops that they use."""


def search(
    self: Searchable,
    template: Foreign,
    loops: Loops | None = None,
    *,
    where: str | Iterable[str] = (),
    let: Definitions | None = None,
    property: Property | None = None,
    on: str | None = None,
    forall: Loops | None = None,
    iff: str | None = None,
    if_: str | None = None,
    keep: str | Iterable[str] = (),
    output_bits: int | None = None,
    up_to: Relation | None = None,
    orbits: bool = False,
    var: str = "x",
    gen: str = "g",
    coefficients: Coefficients | None = None,
) -> Search:
    """A search among the values of a template, which is a formula or a tuple.

    - `loops`: each variable, outermost first, with its set: a `range`, a list, "a..b" (with both
      ends, and which may use outer names), "field", "nonzero", "subfield(m)", "mu(k)" or "[...]".
    - `where`: conditions that a candidate must meet.
    - `property`, `on`: what a hit must be, as for `Field.check`.
    - `forall`: more variables, at all of whose values a hit must have the property.
    - `iff`, `if_`: claims that the property holds exactly when, or whenever, this condition does.
      `Search.claim` tests it.
    - `keep`: conditions on the profile of a hit, such as "boomerang_uniformity == 4".
    - `output_bits`: for the figures in `keep`, as in `Field.profile`; 1 for a Boolean function.
    - `up_to`: reports only the first hit of each class of `Field.equivalent`.
    - `orbits`: reports only the first hit of each Frobenius orbit. With `up_to`, classes that are
      conjugate count as one.
    """
    if iff is not None and if_ is not None:
        raise Error("a search tests one claim: give `iff` or `if_`")
    field, degrees, outer = self._extent()
    free = [*outer, *(_loops.read(*loop, field) for loop in (loops or {}).items())]
    universal = [_loops.read(*loop, field) for loop in (forall or {}).items()]
    if not isinstance(template, str) and (var, gen) != ("x", "g"):
        raise TypeError("only text takes `var` and `gen`")
    named = [*(loop.name for loop in free + universal), *(let or ())]
    if isinstance(template, str):
        _text.single(template, [*named, var, gen])
    description: _native._Description = {
        "template": _text.formula(template, field, named),
        "loops": [(loop.name, loop.values) for loop in free],
        "universal": [(loop.name, loop.values) for loop in universal],
        "conditions": strings(where),
        "definitions": _text.definitions(let, field, var),
        "variable": var,
        "generator": gen,
        "coefficients": coefficients,
        "property": asked(property, on),
        "domain": on,
        "claim": (True, iff) if iff is not None else None if if_ is None else (False, if_),
        "keeps": strings(keep),
        "output_bits": output_bits,
        "relation": up_to,
        "orbits": orbits,
    }
    job = _native.Job(degrees if field is None else field._native, description)
    warn_of_doubts(job.validate())
    given = template, let, [loop.source for loop in free + universal]
    return Search(job, int if field is None else _foreign.exporter(field, given))
