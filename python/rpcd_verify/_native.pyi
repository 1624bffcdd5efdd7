from collections.abc import Callable
from typing import Any, TypeAlias, TypedDict

VERSION: str
# For each command its options, each with the form of its values and whether they have names.
OPTIONS: dict[str, dict[str, tuple[str, bool]]]

# Each with the option's name, and with the key where the option takes a dict.
Keywords: TypeAlias = list[tuple[str, str | None, Any]]

class InputError(ValueError): ...

class Reply(TypedDict):
    json: str
    text: str
    rows: list[str]
    html: str
    latex: str
    svg: str | None
    exit_code: int
    messages: list[str]
    # What was asked. `_call.py` adds this.
    keywords: Keywords

def run(command: str, keywords: Keywords, progress: Callable[[str, int, int], object] | None) -> Reply: ...
def gather(command: str, keywords: Keywords) -> tuple[str, list[str]]: ...
def run_stored(stored: str, keywords: Keywords) -> Reply: ...
def main(args: list[str]) -> int: ...
