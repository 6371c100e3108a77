"""How a broken rule is reported."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from graphline.algorithm.errors import GraphlineError


class Violation(GraphlineError):
    """A result, or its certificate, claims something that is not so."""

    def __str__(self) -> str:
        return f"The result does not hold for these edges: {super().__str__()}."


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Violation(fault)


def require_each(holds: Any, fault: Callable[[int], str]) -> None:
    """`fault` words the first place at which `holds` is false."""
    if not np.all(holds):
        raise Violation(fault(int(np.argmin(holds))))


def is_number(value: Any, least: int) -> bool:
    return type(value) in (int, float) and least <= value < 2**63 and math.isfinite(value)
