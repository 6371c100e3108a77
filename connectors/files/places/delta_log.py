"""The log of a plain Delta table, which is read without the deltalake package."""

import json
import re
from typing import Any
from urllib.parse import unquote

from pyarrow import fs

from graphline.algorithm.errors import InputError

_COMMIT = re.compile(r"(\d{20})\.json")
# With these a data file still means what it says, or else the log shows where one is in use.
_HARMLESS = {
    *("columnMapping", "deletionVectors", "timestampNtz", "typeWidening", "v2Checkpoint"),
    *("vacuumProtocolCheck", "variantType"),
}


class NotPlain(Exception):
    """The table's rows are not just those of its current files. The argument says what it has."""


def live_files(filesystem: fs.FileSystem, table: str) -> set[str]:
    """The paths that the log has added and not removed."""
    listing = filesystem.get_file_info(fs.FileSelector(f"{table}/_delta_log"))
    commits = {int(match[1]): info.path for info in listing if (match := _COMMIT.fullmatch(info.base_name))}
    if sorted(commits) != list(range(len(commits))) or (
        not commits and any(".checkpoint." in info.base_name for info in listing)
    ):
        raise NotPlain("history that is only in checkpoints")
    live: set[str] = set()
    for version in sorted(commits):
        with filesystem.open_input_stream(commits[version]) as stream:
            lines = stream.read().splitlines()
        try:
            actions = [json.loads(line) for line in lines if line.strip()]
            for action in actions:
                _check_plain(action)
            live -= {unquote(action["remove"]["path"]) for action in actions if "remove" in action}
            live |= {unquote(action["add"]["path"]) for action in actions if "add" in action}
        except (json.JSONDecodeError, UnicodeError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"Its Delta log is damaged in {commits[version]}. Copy it again.") from error
    return {f"{table}/{name}" for name in live}


def _check_plain(action: dict[str, Any]) -> None:
    protocol, added = action.get("protocol") or {}, action.get("add") or {}
    settings = (action.get("metaData") or {}).get("configuration") or {}
    if added.get("deletionVector"):
        raise NotPlain("deletion vectors")
    if added.get("path", "").startswith("/") or "://" in added.get("path", ""):
        raise NotPlain("files in other folders")
    if settings.get("delta.columnMapping.mode", "none") != "none":
        raise NotPlain("column mapping")
    if protocol.get("minReaderVersion", 1) > 3 or set(protocol.get("readerFeatures") or []) - _HARMLESS:
        raise NotPlain("a newer protocol")
