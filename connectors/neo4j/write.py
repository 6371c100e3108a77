"""A result into Neo4j, as node properties and a run record."""

from dataclasses import dataclass, replace

import pyarrow as pa

from graphline.algorithm import Result
from graphline.algorithm.inputs.edge_table import counted

from .access.database import Database, connect
from .settings import Connection, Destination
from .store import indexes, runs
from .store.lease import Lease, Progress, hold
from .store.marks import element_table, mark, unmark
from .store.plan import Plan, make_plan, run_id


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
        stranded: Nodes that still hold part of such a result.
        indexes: Indexes that were created.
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

    @property
    def warnings(self) -> tuple[str, ...]:
        messages = (
            (self.missing, "Skipped {} of the result: deleted meanwhile, or never in the database."),
            (
                self.taken,
                "Another selection had written to {} under the same prefix, and its result gives way. "
                "To keep both, give each its own --prefix.",
            ),
            (
                self.stranded,
                "A superseded result of another selection remains on {} under the same prefix. "
                "Run that selection again, or remove it with `graphline clear`.",
            ),
        )
        return tuple(message.format(counted(count, "node")) for count, message in messages if count)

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


def check_destination(connection: Connection, destination: Destination) -> None:
    """Find a wrong address, login or label now, and not after the computing."""
    with connect(connection) as database:
        database.check_names(destination.selection)


def write_back(
    connection: Connection,
    destination: Destination,
    result: Result,
    *,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> WriteReport:
    """Make the database hold `result`, writing only the nodes that do not hold it yet.

    A result with no embedding is recorded, and leaves the nodes as they are. After any failure, calling
    again finishes the work.

    Raises:
        InputError: A key repeats, no node matches, or the prefix is in use by the user's own properties.
            Nothing has been written.
        TransientError: The server went away, or another run kept or took the lease.
    """
    nodes = result.to_arrow()
    with connect(connection) as database:
        if dry_run:
            if not len(nodes):
                return WriteReport(run_id(destination, nodes), dry_run=True)
            return _forecast(database, destination, make_plan(database, destination, nodes), nodes)
        with hold(database, "prefix", destination.prefix, progress) as lease:
            if not len(nodes):
                report = WriteReport(run_id(destination, nodes))
                runs.finish(lease, destination, report.run, result.summary, nodes=0)
                return report
            return _carry_out(lease, destination, result)


def _forecast(database: Database, destination: Destination, plan: Plan, nodes: pa.Table) -> WriteReport:
    return WriteReport(
        plan.run,
        dry_run=True,
        written=len(plan.writes),
        changed=plan.changed,
        unchanged=plan.found - len(plan.writes),
        cleared=len(plan.leavers),
        missing=len(nodes) - plan.found,
        taken=sum(plan.taken.values()),
        indexes=len(indexes.missing(database, destination)),
    )


def _carry_out(lease: Lease, destination: Destination, result: Result) -> WriteReport:
    database, prefix = lease.database, destination.prefix
    plan = make_plan(database, destination, result.to_arrow())
    forecast = _forecast(database, destination, plan, result.to_arrow())
    if len(plan.writes) or len(plan.leavers):
        runs.begin(lease, destination, plan.run, result.summary, plan.taken)
    missed = mark(lease, destination, plan.run, plan.writes)
    leavers = pa.concat_tables([plan.leavers, element_table(missed)])
    cleared = unmark(lease, prefix, destination.selection.run_stem, leavers)
    runs.finish(lease, destination, plan.run, result.summary, nodes=plan.found - len(missed))
    for label in indexes.missing(database, destination):
        indexes.create(database, label, prefix)
    return replace(
        forecast,
        dry_run=False,
        written=forecast.written - len(missed),
        missing=forecast.missing + len(missed),
        cleared=cleared,
        stranded=runs.prune(lease, prefix),
    )
