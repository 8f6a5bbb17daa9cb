"""Searches on a Dask cluster. It needs the extra `gf2slice[dask]`, here and on the workers.

A shard runs in stints. Each is a task that takes the shard's result file, extends it and returns
it, so a worker that dies takes only one stint with it.
"""

import os
import tempfile
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ._arguments import Progress, Watcher, optional, thread_count
from ._errors import Error, UndecidedError
from ._search import Merge, Search

try:
    from distributed import Client, Future, KilledWorker, as_completed
except ModuleNotFoundError as error:
    error.add_note("gf2slice.dask needs `distributed`: install the extra gf2slice[dask]")
    raise

__all__ = ["run"]

_DEFAULT_SHARDS = 256
_STINT_SECONDS = 30.0
# A stint lasts a second longer for each this many bytes, to repay the sending of its file.
_BYTES_PER_SECOND = 1_000_000
# How often in a row Dask may give up on a shard, each time after several deaths of workers.
_MOST_SETBACKS = 3


@dataclass
class _Shard:
    index: int
    part: Search
    seconds: float
    setbacks: int = 0

    def note_setback(self, cause: KilledWorker) -> None:
        """Shortens its stints, so that one may end before the next death, or gives up."""
        self.seconds /= 32
        self.setbacks += 1
        if self.setbacks == _MOST_SETBACKS:
            raise Error(
                f"shard {self.index} makes no progress: its workers keep dying, and Dask has given "
                f"up on it {self.setbacks} times in a row. They may lack memory: see their logs. "
                "The same call carries on from the files"
            ) from cause


def run(
    client: Client,
    search: Search,
    folder: str | os.PathLike[str],
    *,
    shards: int | None = None,
    effort: int | None = None,
    threads: int | None = 1,
    progress: Watcher | None = None,
) -> Merge:
    """Runs the shards of a search that `folder` does not hold yet, and returns them all.

    The folder is on the client's machine: workers need no shared disk. Each shard has a result file
    there, updated about twice a minute, so the same call carries on after any interruption. A
    folder of another search is refused and left as it is. A shard goes on however many workers die,
    unless it makes no progress between the deaths: that raises `Error`.

    - `shards`: the number of parts. By default it is that of the folder, or 256 for a new one.
    - `effort`: as for `Field.check`.
    - `threads`: those of each task. Dask gives a worker a task for each of its own threads.
    - `progress`: called with the number of finished shards, each time that one is recorded.
    """
    if search != search.shard(0, 1):
        raise Error("give the whole search, not one of its shards")
    folder, shards = Path(folder), optional("shards", shards, 32, least=1)
    effort, threads = optional("effort", effort, 32), thread_count(threads)
    shards, waiting = _survey(folder, search, shards)
    folder.mkdir(parents=True, exist_ok=True)
    running: dict[Future[tuple[bytes, bool]], _Shard] = {}
    # Without a loop it would look for the default client, which this one need not be.
    ended = as_completed(loop=client.loop)

    def submit(shard: _Shard, priority: int) -> None:
        arguments = shard.part, _recorded(_path(folder, shard.index)), shard.seconds
        # A new key inherits no cancellation, and no count of deaths.
        key = f"gf2slice-{uuid.uuid4().hex}"
        future = client.submit(_run_stint, *arguments, effort, threads, key=key, priority=priority)
        running[future] = shard
        ended.add(future)

    try:
        for index in waiting:
            submit(_Shard(index, search.shard(index, shards), _STINT_SECONDS), priority=0)
        for future in ended:
            shard, is_finished = running[future], False
            try:
                content, is_finished = future.result()
            except KilledWorker as cause:
                shard.note_setback(cause)
            else:
                _record(_path(folder, shard.index), content)
                shard.setbacks = 0
            del running[future]
            future.release()
            if not is_finished:
                submit(shard, priority=1)
            elif progress is not None:
                progress(Progress("shards", shards - len(running), shards))
    except BaseException:
        # A scheduler that is gone must not hide the first error.
        with suppress(OSError):
            client.cancel(list(running))
        raise
    return Merge(_files(folder))


def _path(folder: Path, index: int) -> Path:
    return folder / f"shard-{index}.jsonl"


def _files(folder: Path) -> list[Path]:
    return sorted(folder.glob("shard-*.jsonl"))


def _survey(folder: Path, search: Search, shards: int | None) -> tuple[int, list[int]]:
    """The number of shards, and those that are still to run."""
    files = _files(folder)
    if not files:
        shards = shards or _DEFAULT_SHARDS
        # Refuses too many before a list of them is made.
        search.shard(0, shards)
        return shards, list(range(shards))
    merge = Merge(files)
    if merge.search != search:
        raise Error(f"{folder} belongs to another search: {merge.search!r}")
    if shards not in (None, merge.shards):
        raise Error(f"{folder} holds this search in {merge.shards} shards, not in {shards}")
    missing = set(merge.missing)
    for index in missing:
        path = _path(folder, index)
        if _recorded(path):
            raise Error(f"{path} holds another shard than its name says")
    return merge.shards, sorted(missing.union(merge.unfinished))


class _StintEnded(Exception):
    """Stops a search from its progress callback."""


def _run_stint(
    part: Search, content: bytes, seconds: float, effort: int | None, threads: int | None
) -> tuple[bytes, bool]:
    """The result file of a shard with more in it, and whether it is finished. It runs on a worker."""
    deadline = time.monotonic() + seconds + len(content) / _BYTES_PER_SECOND
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shard.jsonl")
        path.write_bytes(content)
        size_in_time = len(content)

        # Waiting for the file to grow means that a slow candidate is never cut short.
        def stop_at_next_record(_progress: Progress) -> None:
            nonlocal size_in_time
            size = path.stat().st_size
            if time.monotonic() < deadline or not size_in_time:
                size_in_time = size
            elif size > size_in_time:
                raise _StintEnded

        try:
            # The file lists the undecided candidates, and the merge reports them.
            with suppress(UndecidedError):
                part.count(out=path, effort=effort, threads=threads, progress=stop_at_next_record)
        except _StintEnded:
            return path.read_bytes(), False
        return path.read_bytes(), True


def _recorded(path: Path) -> bytes:
    """What a file holds. One that is absent, or ends within its first line, holds nothing yet."""
    content = path.read_bytes() if path.exists() else b""
    return content if b"\n" in content else b""


def _record(path: Path, content: bytes) -> None:
    """Writes a file whole or not at all."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
