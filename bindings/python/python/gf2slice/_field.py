"""The field, from which every job starts."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, SupportsIndex

from numpy.typing import ArrayLike

from . import _arrays, _families, _native
from ._arguments import (
    Definitions,
    ElementStyle,
    Notation,
    Property,
    Watcher,
    definitions,
    element,
    integer,
    job_options,
    optional,
    strings,
    unsigned,
)
from ._errors import Error, warn
from ._families import Member
from ._formula import Formula, Polynomial
from ._plan import Plan
from ._reports import Collision, Profile, Verdict
from ._search import Search


class Field:
    """GF(2^n), for n from 1 to 128. Bit i of an element is its coefficient of t^i.

    Give the degree, for the default modulus (the Conway polynomial where one is known), or any
    irreducible modulus: 0x11b or "x^8+x^4+x^3+x+1".

    Where a method takes text, `let` names integers, elements, parts of formulas and functions, as
    in `{"m": 8, "v": "Norm(g, m)", "L(x)": "x^2 + x"}`.
    """

    __slots__ = ("_native",)

    def __init__(
        self, degree: SupportsIndex | None = None, *, modulus: str | SupportsIndex | None = None
    ) -> None:
        if modulus is not None:
            self._native = _native.Field.of_modulus(
                modulus if isinstance(modulus, str) else hex(integer(modulus))
            )
            if degree is not None and integer(degree) != self.degree:
                raise Error(f"the modulus has degree {self.degree}, not {degree}")
        elif degree is not None:
            self._native = _native.Field.of_degree(unsigned("the degree", degree, 32, least=1))
        else:
            raise TypeError("a field needs a degree or a modulus")

    @property
    def degree(self) -> int:
        """The degree n."""
        return self._native.degree()

    @property
    def modulus(self) -> int:
        """The modulus, as a pattern of n + 1 bits."""
        return int(self._native.modulus(), 16)

    @property
    def order(self) -> int:
        """The number of elements, 2^n."""
        return 1 << self.degree

    @property
    def primitive_element(self) -> int:
        """The smallest element of order 2^n - 1. It is `g` exactly if the modulus is primitive."""
        return self._native.primitive_element()

    @property
    def dtype(self) -> _arrays.DType:
        """The narrowest unsigned type for the elements; `object`, for Python's int, if n > 64."""
        return _arrays.narrowest(self.degree)

    def element(self, text: str, *, let: Definitions | None = None) -> int:
        """The value of a constant, such as "g^5 + 1"."""
        scope = _define(_native.Scope(self._native), let)
        value = scope.element(text)
        warn(scope.warnings())
        return value

    def format_element(
        self, value: SupportsIndex, notation: Notation = "plain", elements: ElementStyle = "hex"
    ) -> str:
        """An element as text."""
        return self._native.format_element(element(value, self.degree), (notation, elements))

    def formula(
        self,
        text: str,
        *,
        let: Definitions | None = None,
        parameters: str | Iterable[str] = (),
        var: str = "x",
        gen: str = "g",
    ) -> Formula:
        """Reads a formula, in plain text or as Sage, Python, Magma or LaTeX has it.

        `parameters` names elements that get their values later. `var` and `gen` are other names
        for x and g.
        """
        let, parameters = dict(definitions(let)), strings(parameters)
        recipe = functools.partial(
            self.formula, text, let=let, parameters=parameters, var=var, gen=gen
        )
        scope = _native.Scope(self._native)
        if var != "x":
            scope.name_input(var)
        if gen != "g":
            scope.name_generator(gen)
        for name in parameters:
            scope.declare_parameter(name)
        formula = Formula(self, _define(scope, let).parse(text), recipe)
        warn(scope.warnings())
        return formula

    def compile(
        self,
        formula: str | Formula | Polynomial,
        *,
        let: Definitions | None = None,
        parameters: str | Iterable[str] = (),
        backend: str | None = None,
    ) -> Plan:
        """Compiles a formula for the fastest back end, or for one of `backends()`."""
        return Plan(self._formula(formula, let, strings(parameters)), backend)

    def check(
        self,
        function: str | Formula | Polynomial | ArrayLike,
        *,
        let: Definitions | None = None,
        property: Property = "complete",
        method: str = "auto",
        effort: int | None = None,
        memory_limit: int | None = None,
        backend: str | None = None,
        threads: int | None = None,
        progress: Watcher | None = None,
    ) -> Verdict:
        """Decides whether a formula in x, or a table of 2^n values, is a complete permutation.

        - `property`: "permutation" asks only that.
        - `method`: the only one to use, of "exhaustive", "rank", "cyclotomic", "fibres",
          "exceptional", "derivatives", "composition" and "collision". By default the cheapest
          exact one is.
        - `effort`: a collision search tries about 2^effort points.
        - `memory_limit`: the most bytes to use.
        - `threads`: by default, one for each core.
        - `progress`: called on this thread with a `Progress`, about ten times a second. An
          exception from it stops the job.
        """
        limits = optional("effort", effort, 32), optional("memory_limit", memory_limit, 64)
        fields = _native.check(
            self._native,
            self._function(function, let),
            (property, method, *limits),
            backend,
            job_options(threads, progress),
        )
        collision = fields.pop("collision")
        return Verdict(**fields, collision=collision and Collision(*collision))

    def expand(
        self,
        function: str | Formula | Polynomial | ArrayLike,
        *,
        let: Definitions | None = None,
        inverse: bool = False,
        backend: str | None = None,
        threads: int | None = None,
        progress: Watcher | None = None,
    ) -> Polynomial:
        """The reduced polynomial of a formula in x or a table, or of its compositional inverse."""
        native, options = self._function(function, let), job_options(threads, progress)
        terms, algebraic_degree = _native.expand(self._native, native, inverse, backend, options)
        return Polynomial(self, dict(terms), algebraic_degree)

    def profile(
        self,
        function: str | Formula | Polynomial | ArrayLike,
        *,
        let: Definitions | None = None,
        effort: int | None = None,
        backend: str | None = None,
        threads: int | None = None,
        progress: Watcher | None = None,
    ) -> Profile:
        """The cryptographic figures of a formula in x or a table.

        A figure that takes more than 2^effort steps is skipped. 2n always suffices for a spectrum.
        """
        native, options = self._function(function, let), job_options(threads, progress)
        return Profile(**_native.profile(native, optional("effort", effort, 32), backend, options))

    def search(
        self,
        template: str,
        loops: Mapping[str, str | range],
        *,
        where: str | Iterable[str] = (),
        let: Definitions | None = None,
        property: Property = "complete",
        orbits: bool = False,
        var: str = "x",
        gen: str = "g",
    ) -> Search:
        """A search for the complete permutations among the values of a template.

        `loops` gives each variable, outermost first, its set: a `range` of integers, "a..b" (with
        both ends, and which may use outer names), "field", "nonzero", "subfield(m)" or "[...]".
        `where` has comparisons that a candidate must meet. With `orbits`, only the first hit of
        each Frobenius orbit is reported.
        """
        job = _native.Job(
            self._native,
            {
                "template": template,
                "loops": [(name, _set(name, values)) for name, values in loops.items()],
                "conditions": strings(where),
                "definitions": definitions(let),
                "variable": var,
                "generator": gen,
                "property": property,
                "orbits": orbits,
            },
        )
        warn(job.validate())
        return Search(job)

    def families(self) -> dict[str, list[int]]:
        """The families that this field has, each with the subfield degrees m that it admits."""
        return {name: sizes for name, sizes in _native.family_sizes(self._native) if sizes}

    def family(self, name: str, /, *, seed: int = 0, **parameters: str | SupportsIndex) -> Member:
        """The member of a family with these parameters. Those left out are drawn from `seed`.

        A parameter is a number, or text that may use those before it. The family "lift" takes
        its linearized polynomial as `L="x + Tr(x, 2, m)"` or by the coefficients a0, a1, ...
        """
        given = _families.read(self, parameters)
        return _families.member(self, name, given, unsigned("seed", seed, 64))

    def members(self, name: str, /, **parameters: str | SupportsIndex) -> Iterator[Member]:
        """Every member of a family that has these parameters."""
        sets = _native.ParameterSets(self._native, name, _families.read(self, parameters))
        return map(functools.partial(_families.member, self, name, seed=0), iter(sets.next, None))

    def count_members(self, name: str, /, **parameters: str | SupportsIndex) -> int:
        """How many `members` there are, without visiting them."""
        return _native.ParameterSets(self._native, name, _families.read(self, parameters)).total()

    def _formula(
        self, formula: str | Formula | Polynomial, let: Definitions | None, parameters: list[str]
    ) -> Formula:
        if isinstance(formula, str):
            return self.formula(formula, let=let, parameters=parameters)
        if not isinstance(formula, Formula | Polynomial):
            raise TypeError(f"expected a formula or its text, not {type(formula).__name__}")
        if let or parameters:
            raise TypeError("only text takes `let` and `parameters`")
        if formula.field != self:
            raise Error(f"the formula is over {formula.field!r}, not {self!r}")
        return formula if isinstance(formula, Formula) else formula.to_formula()

    def _function(
        self, function: str | Formula | Polynomial | ArrayLike, let: Definitions | None
    ) -> _native.Formula | memoryview:
        if isinstance(function, str | Formula | Polynomial):
            return self._formula(function, let, [])._native
        if let:
            raise TypeError("only text takes `let`")
        return _arrays.table(function, self.degree)

    def __eq__(self, other: object) -> bool:
        return self.modulus == other.modulus if isinstance(other, Field) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.modulus)

    def __repr__(self) -> str:
        return f"Field({self.degree}, modulus={self.modulus:#x})"

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Field, modulus=self.modulus), ()


def _define(scope: _native.Scope, let: Definitions | None) -> _native.Scope:
    for name, text in definitions(let):
        scope.define(name, text)
    return scope


def _set(name: str, values: str | range) -> str:
    if isinstance(values, str):
        return values
    if not isinstance(values, range) or values.step != 1:
        raise TypeError(f'the set of `{name}` must be a range of step 1, or text such as "[3, 5]"')
    return f"{values.start}..{values.stop - 1}"
