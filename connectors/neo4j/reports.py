"""What a write-back, a clear and a load tell their user."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from graphline.algorithm.inputs.edge_table import counted

_LONGEST_QUERY = 300


@dataclass(frozen=True)
class WriteReport:
    """What a write-back did, or in a dry run would do.

    Attributes:
        run: The id of the run record.
        written: Nodes that were written.
        changed: Nodes whose values differed. Other written nodes got only the new run id.
        unchanged: Nodes that held this very result already.
        cleared: Nodes that had left the selection, and lost their properties.
        missing: Nodes of the result that are not in the database.
        taken: Nodes that held the result of another selection with the same prefix.
        stranded: Nodes that still hold part of a result that this job has superseded.
        indexes: Indexes that were created.
        notes: The warnings that name a property or a job. `warnings` has them too.

    Examples:
        >>> print(WriteReport("graphline-1", written=5, changed=2))
        Wrote 5 nodes in Neo4j (2 with new values).
    """

    run: str
    dry_run: bool = False
    written: int = 0
    changed: int = 0
    unchanged: int = 0
    cleared: int = 0
    missing: int = 0
    taken: int = 0
    stranded: int = 0
    indexes: int = 0
    notes: tuple[str, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        messages = (
            (self.missing, "Skipped {} of the result: deleted meanwhile, or never in the database."),
            (
                self.taken,
                "Another selection had written to {} under the same prefix, and its result gives way. "
                "To keep both, give each its own --prefix.",
            ),
        )
        counts = (message.format(counted(count, "node")) for count, message in messages if count)
        return (*counts, *self.notes)

    def __str__(self) -> str:
        write, clear, create = (
            ("Would write", "clear", "create") if self.dry_run else ("Wrote", "cleared", "created")
        )
        parts = [f"{write} {counted(self.written, 'node')} in Neo4j"]
        if self.changed < self.written:
            parts[0] += f" ({self.changed:,} with new values)"
        if self.cleared:
            parts.append(f"{clear} {self.cleared:,} that left the selection")
        if self.indexes:
            parts.append(f"{create} an index on {counted(self.indexes, 'label')}")
        return ", ".join(parts) + (f"; {self.unchanged:,} already up to date." if self.unchanged else ".")


@dataclass(frozen=True)
class ClearReport:
    """What was removed, or in a dry run would be. A node counts once for each prefix.

    Examples:
        >>> print(ClearReport(nodes=9, runs=1))
        Removed the results on 9 nodes, 1 run record and 0 indexes.
    """

    nodes: int = 0
    runs: int = 0
    indexes: int = 0
    dry_run: bool = False
    warnings: tuple[str, ...] = ()
    history: int = 0

    def __str__(self) -> str:
        verb, plural = "Would remove" if self.dry_run else "Removed", "" if self.indexes == 1 else "es"
        if self.nodes or self.runs or self.indexes:
            return (
                f"{verb} the results on {counted(self.nodes, 'node')}, "
                f"{counted(self.runs, 'run record')} and {self.indexes:,} index{plural}."
            )
        if self.history:
            return f"{verb} the history of {counted(self.history, 'run')}."
        return "Found nothing to clear."


@dataclass(frozen=True)
class LoadReport:
    """How many nodes and distinct relationships the table has, and how many of them were new.

    Examples:
        >>> print(LoadReport(3, 2, 1, 1))
        Loaded 3 nodes (1 new) and 2 relationships (1 new) into Neo4j.
    """

    nodes: int
    relationships: int
    new_nodes: int
    new_relationships: int
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        return (
            f"Loaded {counted(self.nodes, 'node')} ({self.new_nodes:,} new) and "
            f"{counted(self.relationships, 'relationship')} ({self.new_relationships:,} new) into Neo4j."
        )


def spared_warning(prefix: str, field: str) -> str:
    return (
        f"Some nodes have a property {prefix}_{field} that graphline did not write. It was left alone, and "
        f"no node got the result's {field}. To have that too, use another --prefix."
    )


def stranded_warning(database: str | None, prefix: str, job: Mapping[str, Any], nodes: int) -> str:
    """Names the other `job` by the options that select it, which also keep `clear` to it."""
    options = [
        f"--{flag} {shlex.quote(name)}"
        for flag in ("label", "relationship")
        for name in job[f"{flag}s"] or ()
    ]
    if query := " ".join((job["query"] or "").split()):
        options.append(f"--query {shlex.quote(query) if len(query) <= _LONGEST_QUERY else 'ITS_QUERY'}")
    if not options:  # with no selection at all, `clear` would remove every job's result
        options.append(f"--key {shlex.quote(job['key'] or 'id')}")
    place = [f"--database {shlex.quote(database)}"] if database else []
    command = " ".join(["graphline clear URI", *place, f"--prefix {shlex.quote(prefix)}", *options])
    return (
        f"This job has overwritten part of another job's result, and the rest remains on "
        f"{counted(nodes, 'node')}. Run that job again with a --prefix of its own, and remove only what it "
        f"left with: {command}{' (add its --parameter values)' if '$' in query else ''}"
    )
