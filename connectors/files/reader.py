"""From a location to one clean edge table."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pyarrow as pa

from graphline.algorithm.errors import InputError
from graphline.algorithm.inputs.edge_table import check_size, clean, with_warnings
from graphline.algorithm.inputs.node_ids import unify

from .filters.syntax import parse_filter
from .formats.delimited import read_text
from .formats.parquet import is_parquet, read_parquet
from .places.locations import DataFile, explaining, locate, redacted
from .selection import Part, Selection
from .text.dialect import TextOptions
from .text.ids import typed

_FILES_AT_ONCE = 8


def read_edges(
    path: str | os.PathLike[str],
    source: str | None = None,
    target: str | None = None,
    *,
    where: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    comment: str | None = None,
) -> pa.Table:
    """Read an edge list from Parquet or text, as a table of `source` and `target`.

    What was skipped or assumed travels with the table, and `embed` lists it among the result's warnings.
    The last four arguments are for text files, and are detected unless given.

    Args:
        path: A file, folder, glob or object-store URI.
        source: The column of one end, if it has none of the usual names.
        target: The column of the other end.
        where: Which rows to keep, such as "type = 'ROAD' and score >= 0.5".
        delimiter: One character, "tab", or "space" for any run of spaces and tabs.
        header: Whether the first row names the columns. Without one they are column1, column2 and so on.
        encoding: Such as "cp1251".
        comment: The characters that start a comment line, or "" for none.

    Raises:
        InputError: The input is missing, damaged or ambiguous. The message says what settles it.
        TransientError: An object store did not answer.
    """
    location = os.fspath(path)
    selection = Selection(source, target, parse_filter(where) if where else None)
    options = TextOptions(delimiter, header, encoding, comment)
    with explaining(redacted(location)):
        files, warnings = locate(location)
        warnings += [f"{file.path} is empty, and was skipped." for file in files if _is_hollow(file)]
        files = [file for file in files if file.size]
        if not files:
            raise InputError("It is empty: it has no bytes at all. Check the step that wrote it.")
        with ThreadPoolExecutor(_FILES_AT_ONCE) as pool:
            each: Any = pool.map if len(files) > 1 else map  # only the main thread hears Ctrl-C
            is_text = _are_text(files, list(each(is_parquet, files)))

            def read(file: DataFile) -> Part | None:
                with explaining(file.path if len(files) > 1 else redacted(location)):
                    return read_text(file, selection, options) if is_text else read_parquet(file, selection)

            parts = {file.path: part for file, part in zip(files, each(read, files), strict=True) if part}
        if not parts:
            raise InputError(
                "It has only comments and blank lines. If its ids start with '#', give --comment ''."
            )
        edges = clean(_joined(parts))
        edges = typed(edges) if is_text else edges
    warnings += [warning for part in parts.values() for warning in part.warnings]
    if not edges.num_rows:
        warnings.append(f"No edge passes the filter {where!r}." if where else "The input has no edges.")
    return with_warnings(edges, warnings)


def _is_hollow(file: DataFile) -> bool:
    """A text part with no rows has no bytes either, but a Parquet part always has its footer."""
    return not file.size and file.path.endswith(".parquet")


def _are_text(files: list[DataFile], parquet: list[bool]) -> bool:
    if any(parquet) and not all(parquet):
        raise InputError(
            f"Its files disagree: {files[parquet.index(True)].path} is Parquet, and "
            f"{files[parquet.index(False)].path} is not. Choose among them with a glob such as '*.parquet'."
        )
    return not any(parquet)


def _joined(parts: dict[str, Part]) -> pa.Table:
    tables = [part.edges for part in parts.values()]
    check_size(sum(table.num_rows for table in tables))
    ends = {tuple(map(str.casefold, part.edges.column_names)): path for path, part in parts.items()}
    if len(ends) > 1:
        (first, one), (second, other) = list(ends.items())[:2]
        raise InputError(
            f"Its files disagree: the ends are {' and '.join(first)} in {one}, but {' and '.join(second)} in "
            f"{other}. Choose among them with a glob."
        )
    columns = unify([column for table in tables for column in table.columns])
    return pa.concat_tables(
        pa.table({"source": sources, "target": targets})
        for sources, targets in zip(columns[0::2], columns[1::2], strict=True)
    )
