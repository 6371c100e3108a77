"""Users' names inside Cypher, and the names that graphline itself puts into a database."""

import hashlib
import json
import unicodedata
from typing import Any

from graphline.algorithm.errors import InputError

RUN_LABEL = "GraphlineRun"
LEASE_LABEL = "GraphlineLease"
MARK = "graphline-"
"""Every run id starts so. That is how graphline tells its own properties from a user's."""

FIELDS = ("outlier", "reason", "coordinate", "rank", "segment")
LONGEST_NAME = 1000


def check_name(kind: str, name: str) -> None:
    """Refuse what backticks cannot make safe: Cypher decodes escape sequences even between them."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"A {kind} must be a name, not {name!r}.")
    if len(name) > LONGEST_NAME:
        raise InputError(f"The {kind} {name[:40]!r}... is longer than {LONGEST_NAME:,} characters.")
    if any(character == "\\" or unicodedata.category(character) in ("Cc", "Cs") for character in name):
        raise InputError(
            f"The {kind} {name!r} holds a backslash or a control character, which Cypher could misread. "
            "Use a name without them."
        )


def quoted(name: str) -> str:
    """A name that has passed `check_name`, as Cypher."""
    return "`" + name.replace("`", "``") + "`"


def any_of(names: tuple[str, ...]) -> str:
    """The part of a pattern that allows any of these labels or types. No names allow all."""
    return ":" + "|".join(map(quoted, names)) if names else ""


def result_property(prefix: str, field: str) -> str:
    """A result property of the node `n`, in Cypher."""
    return "n." + quoted(f"{prefix}_{field}")


def fingerprint(*parts: Any) -> str:
    text = json.dumps(parts, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:12]
