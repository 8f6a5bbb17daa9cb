"""What a check and a profile find."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _display
from ._arguments import Property
from ._errors import UndecidedError
from ._foreign import Export, Foreign


@dataclass(frozen=True, slots=True, kw_only=True)
class Answer:
    """Yes, no or undecided. As a truth value it raises `UndecidedError` rather than guess."""

    holds: bool | None
    """None if it is undecided."""
    explanation: str = field(repr=False, compare=False)
    """The answer and its reasons, for people: the wording may change."""

    def __bool__(self) -> bool:
        if self.holds is None:
            raise UndecidedError(self.explanation)
        return self.holds

    def __str__(self) -> str:
        return self.explanation


@dataclass(frozen=True, slots=True)
class Witness:
    """Points that refute a property, with their values. For a tuple, each of them is a tuple.

    - "collision": two points with one value, under the map that `Verdict.collision` names.
    - "escape": a point whose value lies outside the set of `on`.
    - "not-undone": x and f(x), where f(f(x)) is not x.
    - "triple": three points with one value. "lone": the only point with its value.
    - "flat": four points that sum to 0, as their values do.
    - "collinear": three points whose (x, f(x)) lie on a line.
    """

    kind: Literal["collision", "escape", "not-undone", "triple", "lone", "flat", "collinear"]
    points: tuple[Foreign, ...]
    values: tuple[Foreign, ...]


@dataclass(frozen=True, slots=True)
class Collision:
    """Two points, the smaller first, at which f or f + x takes one value."""

    of: Literal["f", "f+x"]
    points: tuple[Foreign, Foreign]
    value: Foreign


@dataclass(frozen=True, slots=True, kw_only=True)
class Verdict(Answer):
    """The answer of `Field.check`. An answer is None if it is undecided or was not asked for.

    As a truth value it is `holds`, and raises `UndecidedError` rather than guess.
    """

    property: Property
    """What was asked."""
    permutation: bool | None
    """Whether f is a permutation."""
    complete: bool | None
    """Whether f and f + x both are."""
    method: str | None
    """The method that found the collision or finished the proof."""
    collision: Collision | None
    """The witness, if it is a collision."""
    witness: Witness | None = None
    """The evidence for a "no", whatever the property."""

    def _cells(self) -> dict[str, str]:
        answer = {True: "yes", False: "no", None: "undecided"}[self.holds]
        evidence = ""
        if self.witness is not None:
            of = " of f+x" if self.collision and self.collision.of == "f+x" else ""
            evidence = f"{self.witness.kind}{of} at {', '.join(map(_point, self.witness.points))}"
        return {"answer": answer, "method": self.method or "", "witness": evidence}

    def _answers(self) -> dict[str, str]:
        return {} if self.holds is None else {"": "yes" if self.holds else "no"}


def _point(point: Foreign) -> str:
    if isinstance(point, tuple):
        return f"({', '.join(map(_point, point))})"
    return hex(point) if isinstance(point, int) else str(point)


def verdict(fields: dict[str, Any], export: Export) -> Verdict:
    """From the fields of the native module, where each point is a list of coordinates."""

    def points(lists: list[list[int]]) -> tuple[Foreign, ...]:
        return tuple(export(p[0]) if len(p) == 1 else tuple(map(export, p)) for p in lists)

    of, found = fields.pop("collision"), fields.pop("witness")
    witness = found and Witness(found[0], points(found[1]), points(found[2]))
    collision = of and Collision(of, witness.points, witness.values[0])
    return Verdict(**fields, collision=collision, witness=witness)


@dataclass(frozen=True, slots=True, kw_only=True)
class Profile:
    """The figures of `Field.profile`.

    A figure is None if it was not asked for, or else `absent` says why. `str` gives a table.
    """

    algebraic_degree: int | None
    """The largest degree of an output bit as a polynomial in the input bits."""
    differential_uniformity: int | None
    """The most solutions x of f(x + a) + f(x) = b, over all a != 0 and b."""
    differential_spectrum: Mapping[int, int] | None
    """For each number of solutions, how many pairs (a != 0, b) have it."""
    nonlinearity: int | None
    """The least distance from a component Tr(b f), b != 0, to an affine function."""
    walsh_spectrum: Mapping[int, int] | None
    """For each Walsh coefficient, how many pairs (a, b != 0) have it."""
    image_size: int | None
    """The number of different values."""
    permutation: bool | None
    """Whether the image is the whole field."""
    fixed_points: int | None
    """The number of x with f(x) = x."""
    cycle_type: Mapping[int, int] | None
    """For each length, how many cycles have it. Also None if f is not a permutation."""
    skipped: tuple[str, ...]
    """What was left out, and the effort that it needs."""
    bent_components: int | None = None
    """The number of b whose Walsh coefficients are all 2^(n/2) up to sign."""
    preimage_counts: Mapping[int, int] | None = None
    """For each number of solutions x of f(x) = b, how many b have it."""
    boomerang_uniformity: int | None = None
    """The most (x, y) with f(x) + f(y) = f(x + a) + f(y + a) = b, over all a != 0 and b != 0."""
    boomerang_spectrum: Mapping[int, int] | None = None
    """For each number of those, how many pairs (a != 0, b != 0) have it."""
    c_differential_uniformity: int | None = None
    """The most solutions x of f(x + a) + c f(x) = b, over all c != 1, a and b."""
    ortho_differential_spectrum: Mapping[int, int] | None = None
    """That of the ortho-derivative of a quadratic APN function. Equal spectra prove nothing."""
    ortho_walsh_spectrum: Mapping[int, int] | None = None
    """The Walsh spectrum of the ortho-derivative, with its signs."""
    fewest_output_bits: int | None = field(default=None, compare=False)
    """The least m for which the values fit in m bits or lie in GF(2^m), if they were needed."""
    figures: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """The names of the figures that were asked for."""
    absent: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    """For each of those that is None, whether it was too costly or is not defined, and why."""

    def _lines(self) -> list[tuple[str, str]]:
        return [
            (name.replace("_", " "), self.absent.get(name) or _display.figure(getattr(self, name)))
            for name in self.figures
        ]

    def _cells(self) -> dict[str, str]:
        """In a row, spectra and other lists stand only if nothing else was asked for."""
        lists = "spectrum", "type", "counts"
        return {k: v for k, v in self._lines() if not k.endswith(lists)} or dict(self._lines())

    def _answers(self) -> dict[str, str]:
        figures = {name.replace("_", " "): getattr(self, name) for name in self.figures}
        return {f"{name} is ": str(value) for name, value in figures.items() if type(value) is int}

    def __str__(self) -> str:
        return _display.text_table(self._lines())

    def _repr_html_(self) -> str:
        return _display.html_table(["figure", "value"], self._lines())
