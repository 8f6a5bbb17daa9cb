"""The description of a search, in one field or in several."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from . import _foreign, _native, _text
from ._arguments import Coefficients, Definitions, Property, Relation, asked, strings
from ._errors import Error, warn
from ._foreign import Foreign
from ._search import Search
from ._text import Loops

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
    - `up_to`: reports only the first hit of each class of `Field.equivalent`.
    - `orbits`: reports only the first hit of each Frobenius orbit.
    """
    if iff is not None and if_ is not None:
        raise Error("a search tests one claim: give `iff` or `if_`")
    field, degrees, outer = self._extent()
    loops, forall = _text.listed(loops), _text.listed(forall)
    if not isinstance(template, str) and (var, gen) != ("x", "g"):
        raise TypeError("only text takes `var` and `gen`")
    named = [*(name for name, _ in outer), *loops, *forall, *(let or ())]
    job = _native.Job(
        degrees if field is None else field._native,
        {
            "template": _text.formula(template, field, named),
            "loops": [*outer, *_text.loops(loops, field)],
            "universal": _text.loops(forall, field),
            "conditions": strings(where),
            "definitions": _text.definitions(let, field, var),
            "variable": var,
            "generator": gen,
            "coefficients": coefficients,
            "property": asked(property, on),
            "domain": on,
            "claim": (True, iff) if iff is not None else None if if_ is None else (False, if_),
            "keeps": strings(keep),
            "relation": up_to,
            "orbits": orbits,
        },
    )
    warn(job.validate())
    export = int if field is None else _foreign.exporter(field, template, loops, forall, let)
    return Search(job, export)
