"""An independent check of a result and its certificate. It imports nothing of the solver."""

from .claims import verify
from .rules import Violation

__all__ = ["Violation", "verify"]
