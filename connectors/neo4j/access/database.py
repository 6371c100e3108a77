"""The one seam to the driver. Work runs in transactions that may be repeated, so it must be idempotent."""

import contextlib
import difflib
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from neo4j import Driver, GraphDatabase, ManagedTransaction, Query, Record, Result, Session, unit_of_work
from neo4j.exceptions import DriverError, Neo4jError

from graphline.algorithm.errors import InputError

from ..settings import Connection, Selection
from .errors import explained, is_worth_repeating, unreachable

T = TypeVar("T")
Work = Callable[[ManagedTransaction], T]

LANGUAGE = "CYPHER 5 "  # which is frozen, whereas a database's default language moves on
RETRY_PAUSES = (0.1, 0.5, 1, 2, 4, 4, 4, 4, 5, 5)  # seconds
WRITE_TIMEOUT_SECONDS = 120  # so that a client that hangs cannot keep its locks
TAG = {"app": "graphline"}  # shown by SHOW TRANSACTIONS


def run(tx: ManagedTransaction, query: str, /, **parameters: Any) -> Result:
    return tx.run(LANGUAGE + query, parameters)


@contextlib.contextmanager
def connect(connection: Connection) -> Iterator["Database"]:
    """An open database. Inside the block, the driver's errors become graphline's."""
    try:
        with GraphDatabase.driver(
            connection.uri,
            auth=connection.login(),
            user_agent="graphline",
            telemetry_disabled=True,
            notifications_min_severity="OFF",
            max_transaction_retry_time=0,  # it would resend, again and again, a batch that is too large
        ) as driver:
            try:
                # Unlike a transaction, this is not retried, so a wrong address fails at once.
                with driver.session(database=connection.database, default_access_mode="READ") as session:
                    session.run("RETURN 1").consume()
            except DriverError as error:
                raise unreachable(error, connection) from error
            with driver.session(database=connection.database, fetch_size=-1) as session:
                yield Database(connection, driver, session)
    except (DriverError, Neo4jError) as error:
        raise explained(error, connection) from error


class Database:
    """One session, so that each transaction sees the ones before it, also on a cluster."""

    def __init__(self, connection: Connection, driver: Driver, session: Session) -> None:
        self._connection, self._driver, self._session = connection, driver, session

    def read(self, work: Work[T]) -> T:
        return self._transact(self._session.execute_read, work, timeout=None)

    def write(self, work: Work[T]) -> T:
        return self._transact(self._session.execute_write, work, timeout=WRITE_TIMEOUT_SECONDS)

    def fetch(self, query: str, /, **parameters: Any) -> list[Record]:
        return self.read(lambda tx: list(run(tx, query, **parameters)))

    def change(self, query: str, /, **parameters: Any) -> list[Record]:
        return self.write(lambda tx: list(run(tx, query, **parameters)))

    def try_once(self, query: str, /, **parameters: Any) -> None:
        """For a write that may fail without harm. Any thread may call this."""
        with (
            contextlib.suppress(DriverError, Neo4jError),
            self._driver.session(database=self._connection.database) as session,
        ):
            session.run(Query(LANGUAGE + query, TAG, timeout=10), parameters).consume()

    def check_names(self, selection: Selection) -> None:
        """Cypher matches nothing for a misspelt label or type, and says nothing."""
        for kind, names, listing in (
            ("node has the label", selection.labels, "db.labels"),
            ("relationship has the type", selection.relationships, "db.relationshipTypes"),
        ):
            known = [record[0] for record in self.fetch(f"CALL {listing}()")] if names else []
            for name in names:
                if name not in known:
                    raise InputError(f"No {kind} {name!r}. {_alternatives(name, known)}")

    def _transact(self, execute: Callable[[Work[T]], T], work: Work[T], timeout: float | None) -> T:
        pauses = list(RETRY_PAUSES)
        while True:
            try:
                return execute(unit_of_work(TAG, timeout)(work))
            except (DriverError, Neo4jError) as error:
                if not pauses or not is_worth_repeating(error):
                    raise explained(error, self._connection) from error
            time.sleep(pauses.pop(0))


def _alternatives(name: str, known: list[str]) -> str:
    if not known:
        return "The database has none: check --database, or fill it with `graphline load`."
    known = sorted(
        known, key=lambda other: -difflib.SequenceMatcher(None, name.lower(), other.lower()).ratio()
    )
    return f"The database has {', '.join(map(repr, known[:10]))}{' and more' if len(known) > 10 else ''}."
