"""Bulk evaluation of formulas over GF(2^n), and exact tests for complete permutations.

Everything starts from a `Field`, or from `Fields` for a loop over sizes. An element is its bit
pattern, as in galois. The fields, elements and polynomials of Sage and galois are taken too.

>>> import gf2slice, numpy
>>> field = gf2slice.Field(24)
>>> field.compile("x^2")(numpy.arange(4))
array([0, 1, 4, 5])
>>> field.check("x*(Tr(x,8) + x) + Norm(g,8)*x").complete
True
"""

from . import _native
from ._arguments import Progress
from ._equivalence import Classification, Comparison, Move, Substitution
from ._errors import (
    DivisionWarning,
    Error,
    FormulaError,
    FormulaWarning,
    ModulusWarning,
    UndecidedError,
)
from ._families import Member
from ._field import Field
from ._fields import Fields
from ._files import ListedTable, read_anf, read_table, read_tables
from ._findings import Candidate, Claim, Counterexample, Counts, Hit, Undecided
from ._formula import Formula, Polynomial
from ._meter import TableMeter
from ._plan import Plan, backends
from ._reports import Collision, Profile, Verdict, Witness
from ._rows import Row, Rows
from ._search import Merge, Search
from ._terms import TermChecker
from ._tuples import TupleMap

__all__ = [
    "Candidate",
    "Claim",
    "Classification",
    "Collision",
    "Comparison",
    "Counterexample",
    "Counts",
    "DivisionWarning",
    "Error",
    "Field",
    "Fields",
    "Formula",
    "FormulaError",
    "FormulaWarning",
    "Hit",
    "ListedTable",
    "Member",
    "Merge",
    "ModulusWarning",
    "Move",
    "Plan",
    "Polynomial",
    "Profile",
    "Progress",
    "Row",
    "Rows",
    "Search",
    "Substitution",
    "TableMeter",
    "TermChecker",
    "TupleMap",
    "Undecided",
    "UndecidedError",
    "Verdict",
    "Witness",
    "backends",
    "read_anf",
    "read_table",
    "read_tables",
]

__version__: str = _native.VERSION
