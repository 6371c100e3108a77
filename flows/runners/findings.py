"""What a stage found, in a few words for the run's log."""

from numbers import Real

import numpy as np

from graphline.algorithm.layout import Placement, Reason
from graphline.algorithm.proof.obstructions import Obstructions


def finding(output: object) -> str:
    """A stage's result speaks for itself through a `finding` property. Blank if nothing can be said."""
    if text := getattr(output, "finding", ""):
        return str(text)
    if isinstance(output, Placement):
        counts = [counted(output.outliers, "outlier"), counted(output.segments, "segment")]
        return f"{', '.join(counts)}, distortion {output.distortion:,}"
    if isinstance(output, Obstructions):
        return counted(len(output.kind), "obstruction")
    if isinstance(reason := getattr(output, "reason", None), np.ndarray):
        removed = int(np.count_nonzero(reason != Reason.KEPT))
        return f"{removed:,} of {counted(len(reason), 'node')} removed"
    if isinstance(output, float | np.floating):
        return f"{output:.3g}"
    if isinstance(output, tuple):
        return "; ".join(filter(None, map(_part, getattr(output, "_fields", ()), output)))
    return ""


def _part(name: str, value: object) -> str:
    """A bare figure gets its field's name, unless that says nothing."""
    text = f"{value:,}" if isinstance(value, int | np.integer) else finding(value)
    return f"{name.replace('_', ' ')}: {text}" if isinstance(value, Real) and name != "value" else text


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
