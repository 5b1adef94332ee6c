"""Turns the library's JSON into dataclasses, as their annotations direct."""

import dataclasses
import functools
import types
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

Record = TypeVar("Record")

# Resolving annotations takes far longer than decoding, and a batch has thousands of records.
_fields: Callable[[type], dict[str, Any]] = functools.cache(typing.get_type_hints)


def decode(record: type[Record], values: dict[str, Any], **given: object) -> Record:
    """Build a dataclass from a JSON object. The fields in `given` are taken as they are."""
    decoded = {
        name: _decode_value(annotation, values[name])
        for name, annotation in _fields(record).items()
        if name in values and name not in given
    }
    return record(**decoded, **given)


def _decode_value(annotation: Any, value: Any) -> object:
    container, members = typing.get_origin(annotation), typing.get_args(annotation)

    if value is None:
        return None
    if container is types.UnionType:
        # The only unions are of the form `Something | None`.
        return _decode_value(members[0], value)
    if container is tuple:
        return tuple(_decode_value(members[0], member) for member in value)
    if annotation is Path:
        return Path(value)
    if isinstance(annotation, type) and dataclasses.is_dataclass(annotation):
        return decode(annotation, value)
    return value
