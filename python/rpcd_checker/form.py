"""Forms, which say what JSON a file may hold. The whole file must fit before any item is reasoned about."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable
from typing import Any


class FormError(ValueError):
    """The file is no certificate."""


# It takes a value and its place in the file, and gives back the value without its null keys.
Form = Callable[[Any, str], Any]


def read_json(text: bytes) -> Any:
    """Readers differ on which of two equal keys counts, so such a file has no one meaning."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, count in Counter(key for key, _ in pairs).items():
            fits(count == 1, "an object", f"has the key `{key}` twice")
        return dict(pairs)

    return json.loads(text, object_pairs_hook=without_repeats)


def fits(condition: object, place: str, fault: str) -> None:
    if not condition:
        raise FormError(f"{place} {fault}")


def such_that(form: Form, test: Callable[[Any], object], fault: str) -> Form:
    def narrowed(value: Any, place: str) -> Any:
        value = form(value, place)
        fits(test(value), place, fault)
        return value

    return narrowed


def anything(value: Any, _place: str) -> Any:
    return value


def of_type(kind: type, words: str) -> Form:
    """By `type`, since for `isinstance` true is a whole number."""
    return such_that(anything, lambda value: type(value) is kind, f"is not {words}")


TEXT, WHOLE, TRUTH = of_type(str, "text"), of_type(int, "a whole number"), of_type(bool, "true or false")
LIST, OBJECT = of_type(list, "a list"), of_type(dict, "an object")


def one_of(*words: str) -> Form:
    return such_that(TEXT, lambda word: word in words, f"is none of: {', '.join(words)}")


def list_of(form: Form) -> Form:
    return lambda value, place: [form(entry, f"{place}[{k}]") for k, entry in enumerate(LIST(value, place))]


def some(form: Form) -> Form:
    return such_that(list_of(form), len, "is empty")


def by_name(form: Form) -> Form:
    return lambda value, place: {name: form(entry, f"{place}.{name}") for name, entry in OBJECT(value, place).items()}


def record(required: dict[str, Form], optional: dict[str, Form] | None = None) -> Form:
    """An optional key may be null. An unknown one is refused, since it might change what the others mean."""
    forms = required | (optional or {})

    def checked(value: Any, place: str) -> dict[str, Any]:
        for key in OBJECT(value, place):
            fits(key in forms, place, f"has the unknown key `{key}`")
        for key in required:
            fits(value.get(key) is not None, place, f"lacks the key `{key}`")
        return {key: forms[key](entry, f"{place}.{key}") for key, entry in value.items() if entry is not None}

    return checked


def depending(choose: Callable[[Any], Form]) -> Form:
    return lambda value, place: choose(value)(value, place)


RATIONAL = such_that(TEXT, re.compile(r"-?[0-9]+(/0*[1-9][0-9]*)?").fullmatch, "is not a rational p/q")
VECTOR = some(RATIONAL)
MATRIX = such_that(some(VECTOR), lambda rows: len(set(map(len, rows))) == 1, "has rows of different lengths")
NUMBER_OR_VECTOR = depending(lambda value: VECTOR if isinstance(value, list) else RATIONAL)
