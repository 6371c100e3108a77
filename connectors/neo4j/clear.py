"""Taking results out of Neo4j again."""

from dataclasses import dataclass

from graphline.algorithm.inputs.edge_table import counted

from .access.database import Database, connect
from .access.names import MARK, check_name
from .settings import Connection, Selection
from .store import indexes, runs
from .store.lease import Progress, hold, sweep
from .store.marks import marked_nodes, unmark


@dataclass(frozen=True)
class ClearReport:
    """What was removed, or in a dry run would be. A node counts once for each prefix."""

    nodes: int = 0
    runs: int = 0
    indexes: int = 0
    dry_run: bool = False
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        if not (self.nodes or self.runs or self.indexes):
            return "Found nothing to clear."
        verb, plural = "Would remove" if self.dry_run else "Removed", "" if self.indexes == 1 else "es"
        return (
            f"{verb} the results on {counted(self.nodes, 'node')}, "
            f"{counted(self.runs, 'run record')} and {self.indexes:,} index{plural}."
        )


def clear(
    connection: Connection,
    prefix: str | None = None,
    *,
    selection: Selection | None = None,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> ClearReport:
    """Remove result properties, run records and indexes. A graph that `load` made is data, and stays.

    Args:
        prefix: Only the results under this prefix.
        selection: Only the results of the job that runs on this selection.
    """
    stem = MARK if selection is None else selection.run_stem
    with connect(connection) as database:
        prefixes = (
            [prefix]
            if prefix is not None
            else sorted({*runs.prefixes(database), *indexes.ours(database).values()})
        )
        counts = [_clear_prefix(database, each, stem, dry_run, progress) for each in prefixes]
        if not dry_run:
            sweep(database)
    nodes, records, dropped = (sum(row[i] for row in counts) for i in range(3))
    return ClearReport(nodes, records, dropped, dry_run)


def _clear_prefix(
    database: Database, prefix: str, stem: str, dry_run: bool, progress: Progress | None
) -> tuple[int, int, int]:
    check_name("prefix", prefix)
    if dry_run:
        records, names = _records_and_indexes(database, prefix, stem)
        return len(marked_nodes(database, prefix, stem)), records, len(names)
    with hold(database, "prefix", prefix, progress) as lease:
        records, names = _records_and_indexes(database, prefix, stem)
        # The records go last, so that a clear that dies can be found and finished.
        runs.withdraw(lease, prefix, stem)
        nodes = unmark(lease, prefix, stem, marked_nodes(database, prefix, stem))
        for name in names:
            indexes.drop(database, name)
        runs.delete(lease, prefix, stem)
    return nodes, records, len(names)


def _records_and_indexes(database: Database, prefix: str, stem: str) -> tuple[int, list[str]]:
    """How many records go, and which indexes: none, while another job still uses the prefix."""
    going = [name.startswith(stem) for name in runs.ids(database, prefix)]
    names = [name for name, indexed in indexes.ours(database).items() if indexed == prefix]
    return sum(going), names if all(going) else []
