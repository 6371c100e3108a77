"""The (:GraphlineHistory) entries: one for each run that finished, as long as it is among the latest.

They have a label of their own, so that a query for run records finds only those that vouch for nodes.
"""

from ..access.database import Database
from ..access.names import HISTORY_LABEL, RUN_LABEL, quoted
from .facts import READABLE
from .lease import Lease
from .ownership import Owner, owned

MOST_OF_JOB = 100
MOST_OF_PREFIX = 1000  # a query whose parameters change is a new job each time

_OF_PREFIX = f"MATCH (h:{HISTORY_LABEL} {{prefix: $prefix}})"
_OF_OWNER = f"{_OF_PREFIX} WHERE $job IS NULL OR h.job = $job"


def note(lease: Lease, owner: Owner, written: int | None = None) -> None:
    """Give an entry to each of the job's finished records that has none, and drop the oldest entries."""
    copied = ", ".join(f".{quoted(name)}" for name in ("prefix", "finishedAt", "nodes", *READABLE))
    query = f"""
        MATCH (r:{RUN_LABEL} {{prefix: $prefix, state: 'complete'}}) WHERE {owned("r.id")} AND NOT EXISTS {{
            {_OF_PREFIX} WHERE h.run = r.id AND h.finishedAt = r.finishedAt }}
        CREATE (h:{HISTORY_LABEL}) SET h = r {{{copied}, run: r.id, written: $written}}"""
    lease.change(query, **owner.parameters, written=written)
    for entries, most in (_OF_OWNER, MOST_OF_JOB), (_OF_PREFIX, MOST_OF_PREFIX):
        oldest = f"{entries} WITH h ORDER BY h.finishedAt DESC SKIP $most DETACH DELETE h"
        lease.change(oldest, **owner.parameters, most=most)


def count(database: Database, owner: Owner) -> int:
    return int(database.fetch(f"{_OF_OWNER} RETURN count(h)", **owner.parameters)[0][0])


def delete(lease: Lease, owner: Owner) -> None:
    lease.change(f"{_OF_OWNER} DETACH DELETE h", **owner.parameters)
