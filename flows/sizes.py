"""Sizes, as people write and read them."""

import os

from pydantic import ByteSize, TypeAdapter, ValidationError

from graphline.algorithm.errors import InputError


def size_setting(variable: str) -> int | None:
    """The bytes that an environment variable names, or None if it is not set."""
    if not (text := os.environ.get(variable)):
        return None
    try:
        return int(TypeAdapter(ByteSize).validate_python(text))
    except ValidationError:
        raise InputError(f"{variable} must be a size such as 500MB or 20GB, not {text!r}.") from None


def readable(size: int) -> str:
    return ByteSize(size).human_readable(decimal=True, separator=" ")
