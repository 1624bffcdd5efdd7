from collections.abc import Callable
from typing import TypedDict

VERSION: str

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

def run(
    args: list[str], given: dict[str, tuple[bool, str, str]], progress: Callable[[str, int, int], object] | None
) -> Reply: ...
def gather(
    args: list[str], given: dict[str, tuple[bool, str, str]]
) -> tuple[dict[str, tuple[bool, str, str]], list[str]]: ...
def main(args: list[str]) -> int: ...
