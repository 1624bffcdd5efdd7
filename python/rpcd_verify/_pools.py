"""A search or sweep in shards, on an executor."""

from __future__ import annotations

import os
import tempfile
from concurrent.futures import CancelledError, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import TYPE_CHECKING

from . import _native
from ._options import Show

if TYPE_CHECKING:
    from ._native import Keywords

# A wait without an end does not notice Ctrl-C on Windows.
WAIT_SECONDS = 0.2


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Nearby:
    """For a worker on the caller's machine. A pool cannot cancel a shard that has begun, so the shard stops itself."""

    command: str
    keywords: Keywords
    caller_folder: str
    token: str  # a path that exists only while the caller waits

    def stop_if_unwanted(self, *_: object) -> None:
        if not os.path.exists(self.token):
            raise CancelledError


def run_shard(stored: str, own: Keywords, count: int, pool_size: int | None, nearby: Nearby | None) -> str:
    """Only the worker knows its machine. Where the size of the pool is unknown, each core there may have a shard."""
    share: Keywords = [("workers", None, [min(count, pool_size or cores())])]
    if nearby:
        nearby.stop_if_unwanted()
        # Only `run` reports progress, and it needs the caller's files under the caller's names.
        if os.getcwd() == nearby.caller_folder:
            return _native.run(nearby.command, nearby.keywords + share + own, nearby.stop_if_unwanted)["json"]
    return _native.run_stored(stored, share + own)["json"]


def finished_shards(
    command: str, keywords: Keywords, executor: Executor, count: int, show: Show | None
) -> tuple[list[str], list[str]]:
    """The JSON of each shard, and the warnings."""
    stored, messages = _native.gather(command, keywords)
    # The executor has the cores, unless the caller says otherwise.
    own: Keywords = [("threads", None, [1]), ("format", None, ["json"])]
    own += [keyword for keyword in keywords if keyword[0] in ("threads", "workers")]
    # The standard pools, whose workers are all on this machine, have no public word for their size.
    pool_size = getattr(executor, "_max_workers", None)
    futures: list[Future[str]] = []
    done: list[str] = []
    with tempfile.TemporaryDirectory(prefix="rpcd-verify-") as token:
        is_here = isinstance(executor, ProcessPoolExecutor | ThreadPoolExecutor)
        nearby = Nearby(command, keywords, os.getcwd(), token) if is_here else None
        try:
            for k in range(1, count + 1):
                part: Keywords = [*own, ("shard", None, [f"{k}/{count}"])]
                futures.append(executor.submit(run_shard, stored, part, count, pool_size, nearby))
            for future in futures:
                if show:
                    show("shards", len(done), count)
                while isinstance(future, Future) and not future.done():
                    wait([future], WAIT_SECONDS)
                done.append(future.result())
        finally:
            for future in futures[len(done) :]:
                future.cancel()
    return done, messages
