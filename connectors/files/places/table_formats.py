"""Folders that keep superseded files beside the current ones. Reading them all would revive deleted edges."""

import json
import re
from pathlib import PurePosixPath
from urllib.parse import unquote

from pyarrow import fs

from graphline.algorithm.errors import InputError

_COMMIT = re.compile(r"_delta_log/(\d{20})\.json")
_EXPORT = "Export its current version to plain Parquet, and give that."


def live_files(
    filesystem: fs.FileSystem, folder: str, listing: list[fs.FileInfo], warnings: list[str]
) -> list[fs.FileInfo]:
    """The files under `folder` that belong to the table as it is now."""
    files = {str(PurePosixPath(info.path).relative_to(folder)): info for info in listing if info.is_file}
    if any(name.endswith(".metadata.json") or ".hoodie/" in name for name in files):
        raise InputError(f"It holds an Iceberg or Hudi table, whose files include deleted rows. {_EXPORT}")
    if any("/_delta_log/" in name for name in files):
        raise InputError("It has a Delta table inside it. Give that table's own folder.")
    if "_SUCCESS" not in files and any(name.startswith("_temporary/") for name in files):
        warnings.append(
            f"{folder} has a _temporary folder and no _SUCCESS: its writer may not have finished."
        )
    commits = {int(match[1]): info.path for name, info in files.items() if (match := _COMMIT.fullmatch(name))}
    if sorted(commits) != list(range(len(commits))):
        raise InputError(f"It is a Delta table whose early history is only in checkpoints. {_EXPORT}")
    live = _replay(filesystem, [commits[version] for version in sorted(commits)])
    if live is None:
        return list(files.values())
    if lost := live - set(files):
        raise InputError(f"Its Delta log lists {min(lost)}, which is not there. {_EXPORT}")
    return [files[name] for name in live]


def _replay(filesystem: fs.FileSystem, commits: list[str]) -> set[str] | None:
    """The files that a Delta log has added and not removed, or None if it never speaks of one."""
    present: dict[str, bool] = {}
    for commit in commits:
        with filesystem.open_input_stream(commit) as stream:
            lines = stream.read().splitlines()
        try:
            actions = [json.loads(line) for line in lines if line.strip()]
            present |= {unquote(action["remove"]["path"]): False for action in actions if "remove" in action}
            for added in (action["add"] for action in actions if "add" in action):
                present[unquote(added["path"])] = True
                if added.get("deletionVector"):
                    raise InputError(f"It is a Delta table with deletion vectors. {_EXPORT}")
        except (json.JSONDecodeError, UnicodeError, KeyError, TypeError) as error:
            raise InputError(f"Its Delta log is damaged in {commit}. {_EXPORT}") from error
    return {name for name, is_live in present.items() if is_live} if present else None
