"""From text to its words and signs."""

from __future__ import annotations

import re

from rpcd_checker.outcomes import require

NAME = re.compile(r"[^\W\dᵀ][^\Wᵀ]*")
NUMERAL = re.compile(r"(?:[0-9]*\.[0-9]+|[0-9]+(?:\.(?!\.))?)(?:[eE][-+]?[0-9]{1,4}(?![0-9]))?")
TOKEN = re.compile(rf"\.\.|\*\*|[<>=]=|{NUMERAL.pattern}|{NAME.pattern}|\S")
SPELLINGS = {"δ": "delta", "ε": "eps", "ϵ": "eps", "ρ": "rho", "π": "pi", "≤": "<=", "⪯": "<=", "≥": ">=", "⪰": ">="}
SPELLINGS |= {"≺": "<", "≻": ">", "−": "-", "ᵀ": "'", "’": "'", "′": "'", "·": "*", "×": "*", "**": "^"}

# These take square brackets, and go through all the permutations.
OVER_ORDERS = ("E", "min", "max")


def tokens_of(text: str) -> list[str]:
    return [SPELLINGS.get(token, token) for token in TOKEN.findall(text)]


def require_clear_signs(text: str) -> None:
    """MATLAB reads [1 -1] as two entries, and this parser would read one. So the language has neither."""
    in_literal, last = [False], ""
    for found, token in zip(TOKEN.finditer(text), tokens_of(text), strict=True):
        if token in ("(", "["):
            in_literal.append(token == "[" and last not in OVER_ORDERS)
        elif token in (")", "]") and len(in_literal) > 1:
            in_literal.pop()
        elif token in ("+", "-") and in_literal[-1]:
            follows_value = last in (")", "]", "'") or NAME.fullmatch(last) or NUMERAL.fullmatch(last)
            leans_right = text[found.start() - 1].isspace() and not text[found.end() :][:1].isspace()
            require(not (follows_value and leans_right), "a sign in a matrix could start an entry or continue one")
        last = token
