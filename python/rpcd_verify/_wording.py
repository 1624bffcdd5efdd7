"""Errors and warnings in Python's words. The native module has already put keywords in the place of bare flags."""

from __future__ import annotations

import difflib
import re
from typing import TYPE_CHECKING, Any

from . import _native
from ._native import InputError
from ._numbers import is_singular_to_rounding

if TYPE_CHECKING:
    from ._native import Keywords

# Python has other words for these, or no use for them.
SHELL_ONLY = ("wanted", "expression", "files", "float", "format")
ALL_KEYWORDS = {name for options in _native.OPTIONS.values() for name in options}


def unknown_keyword(command: str, function: str, name: str, value: Any) -> InputError:
    known = [other for other in [*_native.OPTIONS[command], "executor", "progress"] if other not in SHELL_ONLY]
    meant = [f"`{other}`" for other in difflib.get_close_matches(name, known, 1, 0.7)]
    is_matrix = len(getattr(value, "shape", ())) == 2 or (isinstance(value, list) and isinstance([*value, 0][0], list))
    if name == "A" and "matrix" in known:
        meant = ["`matrix`"]
    elif is_matrix and "load" in known:
        meant.append(f'`load={{"{name}": …}}`, for a matrix of that name')
    elif "set" in known and name not in ALL_KEYWORDS:
        meant.append(f'`set={{"{name}": …}}`, for a parameter')
    hint = f"; did you mean {' or '.join(meant)}?" if meant else f"; help(rpcd_verify.{function}) lists its keywords"
    return InputError(f"{function} has no keyword `{name}`{hint}")


def as_keyword(name: str, value: str) -> str:
    if name == "float":
        return "exact=False"
    if name in ("set", "load") and "=" in value:
        return '{}={{"{}": {}}}'.format(name, *value.split("=", 1))
    return f"{name}={value or '…'}" if value.isdecimal() or not value else f'{name}="{value}"'


def respelled(message: str) -> str:
    """With calls and keywords for the commands and options that it gives as examples. A quoted line stays as it is."""

    def call(found: re.Match[str]) -> str:
        if found[1] not in _native.OPTIONS or not (found[2] or found[0].startswith("`verify ")):
            return found[0]
        options = [option.replace("-", "_").partition(" ")[::2] for option in found[2].split(" --")[1:]]
        return f"`{found[1].replace('-', '_')}({', '.join(as_keyword(*option) for option in options)})`"

    def keyword(found: re.Match[str]) -> str:
        return f"`{as_keyword(found[1], found[2])}`" if found[1] in ALL_KEYWORDS else found[0]

    def in_line(line: str) -> str:
        line = re.sub(r"`(?:verify )?([a-z-]+)((?: --[a-z0-9-]+(?: [0-9]+)?)*)`", call, line)
        return re.sub(r"`(\w+)` (\w+=VALUE|K/N|[0-9](?:[0-9.:,/]*[0-9])?(?:\.\.)?)", keyword, line)

    return "\n".join(line if line.startswith("  |") else in_line(line) for line in message.split("\n"))


def in_python_words(fault: InputError, keywords: Keywords) -> InputError:
    message, given = respelled(str(fault)), [value.get("rows") for name, _, value in keywords if name == "matrix"]
    if "not positive definite" in message and any(rows and is_singular_to_rounding(rows) for rows in given):
        message += """. For B.T @ B, pass `problem="B'*B", load={"B": B}` instead, and nothing is rounded"""
    return InputError(message)
