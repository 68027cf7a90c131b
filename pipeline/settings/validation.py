"""Turns what pydantic finds wrong into one sentence for the user."""

from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from ...common.errors import InputError

Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], content: Any, source: str = "", setting: str = "") -> Model:
    """`content` as a `model`, or else an `InputError` that carries the keys at fault.

    Args:
        source: the name of the file that the content came from, if any.
        setting: the study key that gave that file, if its own keys are not study keys. The error
            then carries only this one.
    """
    try:
        return model.model_validate(content)
    except ValidationError as error:
        problem, keys = _describe(model, error)
        message = f"{source}: {problem}" if source else problem
        raise InputError(message, *([setting] if setting else keys)) from None


def _describe(model: type[BaseModel], error: ValidationError) -> tuple[str, list[str]]:
    """A sentence about the first fault, and the keys that it names, the outermost first."""
    # A mistyped key also shows as a missing one, and is the better thing to report.
    errors = sorted(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    first, known = errors[0], set(_field_names(model))
    keys = [str(part) for part in first["loc"] if part in known]
    if first["type"] == "extra_forbidden":
        key = str(first["loc"][-1])
        near = get_close_matches(key.lower(), known - {key}, 1)
        within = _place(first["loc"], known | {key}).removesuffix(key).rstrip(".")
        hint = f"Did you mean {near[0]!r}?" if near else "docs/settings.md lists the keys."
        return f"{key!r} is not a known key{f' in {within}' if within else ''}. {hint}", keys + near
    place = _place(first["loc"], known)
    if first["type"] == "missing":
        return f"{place} is missing.", keys
    # A value that fits none of several types has one error for each.
    demands = dict.fromkeys(_demand(e["msg"]) for e in errors if _place(e["loc"], known) == place)
    demand = " or ".join(demands).replace(" or should be ", " or ").rstrip(".")
    if isinstance(first["input"], dict) and first["type"] == "value_error":
        return f"{place or 'The file'} {demand}.", keys
    return f"{place or 'The content'} = {str(first['input'])[:80]} {demand}.", keys


def _demand(message: str) -> str:
    for lead in ("Value error, ", "Input ", "Tuple ", "List ", "Value ", "String "):
        message = message.removeprefix(lead)
    for tail in (", unable to parse", " after validation", " or instance of"):
        message = message.split(tail)[0]
    return message.replace("a valid tuple", "a list").replace("a valid dictionary", "a table")


def _place(location: tuple[int | str, ...], known: set[str]) -> str:
    """`routes[2].km`, counting from 1, without the names that pydantic gives to union members."""
    last_field = max((i for i, part in enumerate(location) if part in known), default=-1)
    parts = [p for i, p in enumerate(location) if i <= last_field or isinstance(p, int)]
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in parts).lstrip(".")


def _field_names(annotation: Any) -> Iterator[str]:
    if isinstance(annotation, type) and not get_args(annotation):
        for name, field in getattr(annotation, "model_fields", {}).items():
            yield name
            yield from _field_names(field.annotation)
    for argument in get_args(annotation):
        yield from _field_names(argument)
