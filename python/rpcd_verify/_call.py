"""From keywords to a request, and from that to a reply."""

from __future__ import annotations

import json
import math
import os
import re
import sys
import textwrap
import time
import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from . import _native
from ._native import InputError
from ._numbers import checked_text, entries, values
from ._options import Show
from ._pools import finished_shards
from ._wording import in_python_words, respelled, unknown_keyword

if TYPE_CHECKING:
    from ._native import Keywords, Reply

SHARDS = 32
QUIET_SECONDS = 1.0
# The frames between a warning and the line of the user's that caused it.
CALLER = 3


def is_path(given: Any) -> bool:
    if isinstance(given, str):
        # No statement is a single word with an ending.
        return os.path.isfile(given) or re.fullmatch(r"[\w./\\~-]+\.[A-Za-z]+", given) is not None
    return isinstance(given, os.PathLike)


def passed_text(text: Any, name: str) -> dict[str, Any]:
    if is_path(text):
        return {"path": text}
    if isinstance(text, list | tuple) and all(isinstance(part, str) for part in text):
        text = "\n".join(map(textwrap.dedent, text))
    if not isinstance(text, str):
        raise InputError(f"{name} must be text or a path, but is of type {type(text).__name__}")
    return {"name": name, "content": checked_text(textwrap.dedent(text))}


def passed(value: Any, form: str, name: str) -> Any:
    """One value, as the native module takes it for an option of this form."""
    if form == "text":
        return passed_text(value, name)
    if form in ("matrix", "path") and isinstance(value, str | os.PathLike):
        return {"path": value}
    if form == "path":
        raise InputError(f"{name} must be a path, but is of type {type(value).__name__}")
    if form == "matrix":
        return {"name": name, "rows": entries(value, name)}
    return bool(value) if isinstance(value, bool) else values(value, name)


def keywords_of(command: str, options: Mapping[str, Any], function: str = "") -> Keywords:
    keywords: Keywords = []
    for name, value in options.items():
        if value is None or (value is False and name != "matrix"):
            continue
        if name not in _native.OPTIONS[command]:
            raise unknown_keyword(command, function or command.replace("-", "_"), name, value)
        form, is_named = _native.OPTIONS[command][name]
        if name == "files":
            keywords += [(name, None, passed(file, form, f"shard {k}")) for k, file in enumerate(value, 1)]
        elif not is_named:
            keywords.append((name, None, passed(value, form, name)))
        elif isinstance(value, Mapping):
            keywords += [(name, checked_text(str(key)), passed(value[key], form, f"{name} {key}")) for key in value]
        else:
            raise InputError(f"{name} must be a dict from names to values")
    return keywords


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


def in_shards(command: str, keywords: Keywords, executor: Executor, count: int, show: Show | None) -> Reply:
    plot = [keyword for keyword in keywords if keyword[0] == "plot"]
    done, messages = finished_shards(command, [k for k in keywords if k[0] != "plot"], executor, count, show)
    reply = _native.run("merge", keywords_of("merge", {"files": done}) + plot, show)
    reply["messages"][:0] = messages
    return reply


def call(command: str, options: Mapping[str, Any], function: str = "") -> Reply:
    """`function` is the name that the user called, where that is not the command's."""
    rest = dict(options)
    executor, count, progress = rest.pop("executor", None), rest.pop("shards", SHARDS), rest.pop("progress", None)
    if not (isinstance(count, int) and count >= 1 and (executor is None or hasattr(executor, "submit"))):
        raise InputError("executor must be a concurrent.futures.Executor, and shards a whole number from 1")
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    show: Show | None = progress if callable(progress) else Display() if progress else None
    keywords = keywords_of(command, rest, function)
    try:
        if executor is None:
            reply = _native.run(command, keywords, show)
        else:
            reply = in_shards(command, keywords, executor, count, show)
    except InputError as fault:
        raise in_python_words(fault, keywords) from None
    finally:
        if isinstance(show, Display):
            show.write("")
    if executor is None and "shards" in options:
        reply["messages"].append("shards has no effect: there is no executor")
    for message in reply["messages"]:
        warnings.warn(respelled(message.removeprefix("warning: ")), stacklevel=CALLER)
    reply["keywords"] = keywords
    return reply


def worst_epoch(keywords: Keywords, factor: float | None) -> dict[str, Any]:
    """The whole JSON row of a factor that was found without its worst case of one epoch. It writes no file."""
    kept = [keyword for keyword in keywords if keyword[0] not in ("factors_only", "certificate", "plot")]
    row: dict[str, Any] = json.loads(_native.run("rates", kept, None)["json"])["rates"][0]
    if factor is not None and row["value"] is not None and not math.isclose(row["value"], factor, abs_tol=1e-12):
        raise InputError("a file has changed since this factor was found; call `rate` again")
    return row
