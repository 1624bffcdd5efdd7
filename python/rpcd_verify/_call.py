"""From keywords to a command line, and from that to a reply: here, or in shards on an executor."""

from __future__ import annotations

import os
import re
import sys
import textwrap
import time
import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import _native
from ._native import InputError
from ._numbers import literal, values
from ._options import Show

if TYPE_CHECKING:
    from ._native import Reply

SHARDS = 32
QUIET_SECONDS = 1.0
# The frames between a warning and the line of the user's that caused it.
CALLER = 4


def checked_text(text: str) -> str:
    try:
        text.encode()
    except UnicodeEncodeError as fault:
        raise InputError(f"the text has a character that is not Unicode, at place {fault.start + 1}") from None
    return text


def is_path(given: Any) -> bool:
    if isinstance(given, str):
        # No statement is a single word with an ending.
        return os.path.isfile(given) or re.fullmatch(r"[\w./\\~-]+\.[A-Za-z]+", given) is not None
    return isinstance(given, os.PathLike)


@dataclass
class Line:
    """A command line, with the inputs that are in memory."""

    args: list[str]
    given: dict[str, tuple[bool, str, str]] = field(default_factory=dict)

    def matrix(self, matrix: Any, name: str) -> str:
        if isinstance(matrix, str | os.PathLike):
            return os.fsdecode(matrix)
        self.given[f"<{name}>"] = (True, name, literal(matrix, name))
        return f"<{name}>"

    def text(self, text: Any, name: str) -> str:
        if is_path(text):
            return os.fsdecode(text)
        if isinstance(text, list | tuple) and all(isinstance(part, str) for part in text):
            text = "\n".join(map(textwrap.dedent, text))
        if not isinstance(text, str):
            raise InputError(f"{name} must be text or a path, but is of type {type(text).__name__}")
        self.given[f"<{name}>"] = (False, name, checked_text(textwrap.dedent(text)))
        return f"<{name}>"

    def statements(self, statements: Any, name: str) -> list[str]:
        """Text goes by -e, so that a command to replay it is whole. A file's name is returned, to come last."""
        word = self.text(statements, name)
        if word not in self.given:
            return [word]
        self.args.append(f"--expression={self.given.pop(word)[2]}")
        return []

    def add(self, name: str, value: Any) -> None:
        option = "--" + name.replace("_", "-")
        if value is None or (value is False and name != "matrix"):
            return
        if name in ("set", "load"):
            if not isinstance(value, Mapping):
                raise InputError(f"{name} must be a dict from names to values")
            write = self.matrix if name == "load" else values
            self.args += [f"{option}={key}={write(item, f'{name} {key}')}" for key, item in value.items()]
        elif name in ("matrix", "of"):
            self.args.append(f"{option}={self.matrix(value, name)}")
        elif name == "iteration":
            self.args.append(f"{option}={self.text(value, name)}")
        elif name in ("out", "plot", "certificate", "reuse"):
            if not isinstance(value, str | os.PathLike):
                raise InputError(f"{name} must be a path, but is of type {type(value).__name__}")
            self.args.append(f"{option}={os.fsdecode(value)}")
        else:
            self.args.append(option if value is True else f"{option}={checked_text(values(value, name))}")


class Display:
    """One line on standard error, once the work has lasted a moment."""

    def __init__(self) -> None:
        self.next_time = time.monotonic() + QUIET_SECONDS
        self.width = 0

    def __call__(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() >= self.next_time:
            self.next_time = time.monotonic() + 0.25
            self.write("".join(filter(str.isprintable, stage))[:60] + (f": {done} of {total}" if total else ""))

    def write(self, text: str) -> None:
        if text or self.width:
            print(f"\r{text:{self.width}}\r{text}", end="", file=sys.stderr, flush=True)
        self.width = len(text)


def has_option(words: list[str], name: str) -> bool:
    return any(word.startswith(f"--{name}=") for word in words)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_shard(line: Line, count: int, pool_size: int | None) -> str:
    """Only the worker knows its machine. Where the size of the pool is unknown, each core there may have a shard."""
    share = [] if has_option(line.args, "workers") else [f"--workers={min(count, pool_size or cores())}"]
    return _native.run([*line.args[:2], *share, *line.args[2:]], line.given, None)["json"]


def in_shards(line: Line, last: list[str], executor: Executor, count: int, show: Show | None) -> tuple[Line, list[str]]:
    """Runs them all, and returns the line that merges them, with the warnings that are known beforehand."""
    given, messages = _native.gather(line.args + last, line.given)
    # The executor has the cores, unless the caller says otherwise.
    threads = [] if has_option(line.args, "threads") else ["--threads=1"]
    shards = [[*line.args, *threads, "--format=json", f"--shard={k}/{count}", *last] for k in range(1, count + 1)]
    # The standard pools, whose workers are all on this machine, have no public word for their size.
    pool_size = getattr(executor, "_max_workers", None)
    futures = [executor.submit(run_shard, Line(args, given), count, pool_size) for args in shards]
    merge = Line(["verify", "merge", *(word for word in line.args if word.startswith("--plot="))])
    try:
        for k, future in enumerate(futures, 1):
            if show:
                show("shards", k - 1, count)
            merge.args.append(merge.text(future.result(), f"shard {k}"))
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return merge, messages


def call(line: Line, options: Mapping[str, Any], words: list[str] | None = None) -> Reply:
    """`words` are the command's own arguments, which are no options."""
    rest = dict(options)
    executor, count, progress = rest.pop("executor", None), rest.pop("shards", SHARDS), rest.pop("progress", None)
    if not (isinstance(count, int) and count >= 1 and (executor is None or hasattr(executor, "submit"))):
        raise InputError("executor must be a concurrent.futures.Executor, and shards a whole number from 1")
    for name, value in rest.items():
        line.add(name, value)
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    show: Show | None = progress if callable(progress) else Display() if progress else None
    last, messages = ["--", *words] if words else [], list[str]()
    if executor is None and "shards" in options:
        messages.append("shards has no effect: there is no executor")
    try:
        if executor is not None:
            line, messages = in_shards(line, last, executor, count, show)
            last = []
        reply = _native.run(line.args + last, line.given, show)
    finally:
        if isinstance(show, Display):
            show.write("")
    for message in messages + reply["messages"]:
        warnings.warn(message.removeprefix("warning: "), stacklevel=CALLER)
    return reply
