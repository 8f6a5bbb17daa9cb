"""Searches over templates, and the result files of their shards."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, TypedDict, Unpack

from . import _findings, _native
from ._arguments import Path, Relation, Watcher, job_options, optional, unsigned
from ._errors import Error, UndecidedError
from ._findings import ALL, COUNTS, EXCEPTIONS, Claim, Counts, Findings, Hit, Report
from ._foreign import Export
from ._rows import Rows


def _check_claimed(job: _native.Job) -> None:
    if job.is_iff() is None:
        raise Error("the search has no claim: give it `iff` or `if_`")


class RunOptions(TypedDict, total=False):
    """The options of a run, as `Search` describes them."""

    limit: int | None
    out: Path | None
    effort: int | None
    shortcuts: bool
    backend: str | None
    threads: int | None
    progress: Watcher | None


class Search:
    """What to search. Made by `Field.search`; nothing runs until a method asks for results.

    Hits are exact, and come in loop order whatever the number of threads. Iterating gives them as
    they are found. The methods share these options:

    - `limit`: stop after this many hits; under a claim, after this many counterexamples.
    - `out`: keep the findings and the progress in this file, and carry on from it if it exists.
    - `shortcuts`: with False, every candidate is tested on its own. The hits are the same.
    - `effort`, `backend`, `threads` and `progress`: as for `Field.check`.
    """

    __slots__ = ("_export", "_job")

    def __init__(self, job: _native.Job, export: Export = int) -> None:
        self._job, self._export = job, export

    def shard(self, index: int, count: int) -> Search:
        """Part `index` of `count` of the whole search, counted from 0. All cost about the same."""
        job = self._job.shard(unsigned("index", index, 32), unsigned("count", count, 32))
        return Search(job, self._export)

    def findings(self, **options: Unpack[RunOptions]) -> Findings:
        """Yields each `Hit`, `Undecided` and `Counterexample`. Closing it stops the job."""
        return _findings.findings(self._report(ALL, **options))

    def hits(self, **options: Unpack[RunOptions]) -> list[Hit]:
        """All hits. It raises `UndecidedError` rather than leave a candidate out."""
        return list(_findings.only_hits(self.findings(**options)))

    def count(self, **options: Unpack[RunOptions]) -> int:
        """The number of hits, without the cost of describing them. It raises as `hits` does."""
        hits = undecided = 0
        for row in self.counts(**options):
            _findings.warn_if_passed_over(row)
            if row.result is not None:
                hits, undecided = hits + row.result.hits, undecided + row.result.undecided
        if undecided:
            raise UndecidedError(f"there are {hits} hit(s) and {undecided} undecided candidate(s)")
        return hits

    def counts(self, **options: Unpack[RunOptions]) -> Rows[Counts]:
        """A row for each field that the run comes to, with its numbers of findings."""
        return _findings.counts(self._report(COUNTS, **options))

    def claim(self, **options: Unpack[RunOptions]) -> Claim:
        """Tests the claim of `iff` or `if_`, with its counterexamples and its counts."""
        _check_claimed(self._job)
        return _findings.claim(self._report(EXCEPTIONS, **options))

    def explain(self, *, count: bool = False, threads: int | None = None) -> str:
        """The reductions and the time that `hits` would take, or `count`. It tests nothing."""
        return self._job.explain(count, (None, None, None, True), job_options(threads, None))

    def _report(
        self,
        detail: int,
        *,
        limit: int | None = None,
        out: Path | None = None,
        effort: int | None = None,
        shortcuts: bool = True,
        backend: str | None = None,
        threads: int | None = None,
        progress: Watcher | None = None,
    ) -> Report:
        settings = optional("limit", limit, 128), optional("effort", effort, 32), backend, shortcuts
        events = self._job.report(detail, out, settings, job_options(threads, progress))
        yield from _findings.report(events, self._job, self._export)

    def __iter__(self) -> Iterator[Hit]:
        return _findings.only_hits(self.findings())

    def __eq__(self, other: object) -> bool:
        return self._job == other._job if isinstance(other, Search) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._job.to_json())

    def __repr__(self) -> str:
        return f"<Search {self._job.to_json()}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # It gives bit patterns, since a worker need not have Sage.
        return _restore, (self._job.to_json(),)


def _restore(job: str) -> Search:
    return Search(_native.Job.from_json(job))


class Merge:
    """The result files of some shards of one search, checked and ready to be read in loop order.

    Files of different searches, or two of one shard, are refused. `up_to` keeps the first hit of
    each class, as the search would have if asked.
    """

    __slots__ = ("_native", "_paths", "_relation")

    def __init__(self, paths: Path | Iterable[Path], *, up_to: Relation | None = None) -> None:
        paths = [paths] if isinstance(paths, str | os.PathLike) else paths
        self._paths = [os.path.abspath(path) for path in paths]
        self._native = _native.Merge(self._paths, up_to, job_options(1, None))
        self._relation = up_to

    @property
    def search(self) -> Search:
        """The whole search."""
        return Search(self._native.job())

    @property
    def shards(self) -> int:
        """The number of shards that it was split into."""
        return self._native.shards()

    @property
    def missing(self) -> list[int]:
        """The shards that have no file."""
        return self._native.missing()

    @property
    def unfinished(self) -> list[int]:
        """The shards whose search has not come to its end."""
        return self._native.unfinished()

    def findings(self) -> Findings:
        """Yields what the files hold so far."""
        return _findings.findings(self._report(ALL))

    def hits(self) -> list[Hit]:
        """All hits of the whole search. It raises if a shard or a candidate is not settled."""
        if waiting := len(self.missing) + len(self.unfinished):
            raise Error(f"{waiting} of {self.shards} shards are missing or unfinished")
        return list(_findings.only_hits(self.findings()))

    def counts(self) -> Rows[Counts]:
        """A row for each field, with the numbers of findings that the files hold so far."""
        return _findings.counts(self._report(COUNTS))

    def claim(self) -> Claim:
        """What the files say of the search's claim. It cannot hold while a shard is waiting."""
        _check_claimed(self._native.job())
        return _findings.claim(self._report(EXCEPTIONS))

    def write(self, path: Path) -> None:
        """Writes the result file of the whole search. No shard may be missing or unfinished."""
        self._native.write(path, job_options(1, None))

    def _report(self, detail: int) -> Report:
        events = self._native.report(detail, job_options(1, None))
        yield from _findings.report(events, self._native.job())

    def __repr__(self) -> str:
        return f"<Merge of {len(self._paths)} file(s) of {self.search!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Merge, up_to=self._relation), (self._paths,)
