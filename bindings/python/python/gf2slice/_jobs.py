"""The description of a search, in one field or in several."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from . import _foreign, _loops, _native, _text
from ._arguments import Coefficients, Definitions, Property, Relation, asked, strings
from ._errors import Error, warn_of_doubts
from ._foreign import Foreign
from ._loops import Loop, Loops
from ._search import Search

if TYPE_CHECKING:
    from ._field import Field
    from ._fields import Fields


def search(
    self: Field | Fields,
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
    extent = degrees if field is None else field._native
    bare: _native._Description = {
        "template": _text.formula(template, field, named),
        "loops": [],
        "universal": [],
        "conditions": [],
        "definitions": _text.definitions(let, field, var),
        "variable": var,
        "generator": gen,
        "coefficients": coefficients,
        "property": "any",
        "domain": on,
        "claim": None,
        "keeps": [],
        "output_bits": None,
        "relation": None,
        "orbits": False,
    }
    sets = _sets(extent, bare, free + universal)
    job = _native.Job(
        extent,
        {
            **bare,
            "loops": sets[: len(free)],
            "universal": sets[len(free) :],
            "conditions": strings(where),
            "property": asked(property, on),
            "claim": (True, iff) if iff is not None else None if if_ is None else (False, if_),
            "keeps": strings(keep),
            "output_bits": output_bits,
            "relation": up_to,
            "orbits": orbits,
        },
    )
    warn_of_doubts(job.validate())
    given = template, let, [loop.values for loop in free + universal]
    return Search(job, int if field is None else _foreign.exporter(field, given))


def _sets(
    extent: _native.Field | str, bare: _native._Description, loops: list[Loop]
) -> list[tuple[str, str]]:
    """Plain numbers are bit patterns only where the template uses them as elements.

    Left to the library, a list that only conditions use would hold elements, and be added as such.
    """
    either = [(loop.name, loop.bit_patterns or loop.text) for loop in loops]

    def can_be_read(index: int, name: str) -> bool:
        # A trace is an element, and so then is the list that holds it.
        trial = [*either[:index], (name, "[Tr(0)]"), *either[index + 1 :]]
        try:
            _native.Job(extent, {**bare, "loops": trial}).validate()
        except Error:
            return False
        return True

    def text(index: int, loop: Loop) -> str:
        # The template uses a name if it cannot be read once that is changed.
        if loop.bit_patterns and can_be_read(index, loop.name) and not can_be_read(index, "unused"):
            return loop.bit_patterns
        return loop.text

    return [(loop.name, text(index, loop)) for index, loop in enumerate(loops)]
