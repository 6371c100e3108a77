"""A server that will not, or for now cannot, do what a run asks."""

import contextlib
from unittest.mock import Mock

import pyarrow as pa
import pytest
from neo4j.exceptions import ConfigurationError, Neo4jError, WriteServiceUnavailable

from graphline.algorithm.errors import InputError, TransientError
from graphline.connectors.neo4j import Connection, Destination, Selection, check_destination, read_graph
from graphline.connectors.neo4j.access import database, errors
from graphline.connectors.neo4j.store import lease
from tests.connectors.neo4j.support import READS, add_path, on_each_release, snapshot, write


@on_each_release
def test_the_early_check_tries_a_write_and_leaves_nothing(neo4j):
    add_path(neo4j, [1, 2])
    before, destination = snapshot(neo4j), Destination(READS, create_index=True)
    check_destination(neo4j.connection, destination)
    assert snapshot(neo4j) == before
    with neo4j.setting("server.databases.default_to_read_only", "true"):
        check_destination(neo4j.connection, destination, dry_run=True)
        with pytest.raises(InputError, match="read-only"):
            check_destination(neo4j.connection, destination)


def test_the_early_check_tries_every_name_that_a_write_needs(neo4j, monkeypatch):
    add_path(neo4j, [1, 2])
    tried, used = {"id"}, set()
    monkeypatch.setattr(database.Database, "rehearse", lambda _, query, all: tried.update(all))
    check_destination(neo4j.connection, Destination(READS))

    def look(*_):
        used.update(row["name"] for row in neo4j.cypher("MATCH (n) UNWIND keys(n) AS name RETURN name"))

    write(neo4j, [1], [2], progress=look)
    look()
    assert {"expiresAt", "line_position", "written"} <= used <= tried


def test_the_servers_own_timeout_is_no_outage(neo4j):
    endless = "UNWIND range(1, 2000000000) AS i WITH i WHERE rand() < 0 RETURN i AS source, i AS target"
    with (
        neo4j.setting("db.transaction.timeout", "1s"),
        pytest.raises(InputError, match=r"db\.transaction\.timeout"),
    ):
        read_graph(neo4j.connection, Selection(query=endless, key="id"))


def test_a_write_waits_while_others_fill_the_shared_memory(neo4j, monkeypatch):
    create, pauses = "UNWIND range(1, 1000) AS i CREATE (:Made {i: i})", []
    with (
        neo4j.setting("dbms.memory.transaction.total.max", "10m"),
        database.connect(neo4j.connection) as db,
        contextlib.ExitStack() as others,
    ):
        with contextlib.suppress(Neo4jError):
            for _ in range(100):
                others.enter_context(neo4j.uncommitted(create))
        with pytest.raises(TransientError, match=r"ran out of memory.*total\.max"):
            db.write(lambda tx: tx.run(create).consume(), large=True)
        monkeypatch.setattr(
            database, "time", Mock(sleep=lambda pause: (pauses.append(pause), others.close()))
        )
        db.change(create)
    assert pauses == [database.RETRY_PAUSES[0]]
    assert neo4j.cypher("MATCH (n:Made) RETURN count(n) AS n") == [{"n": 1000}]


def test_batches_wait_while_they_shrink_and_then_grow_again(neo4j, monkeypatch):
    monkeypatch.setattr(lease, "BATCH", 4)
    monkeypatch.setattr(lease, "_STREAK", 2)
    pauses, rows = [], pa.table({"row": range(14)})
    monkeypatch.setattr(database, "time", Mock(sleep=pauses.append))

    def work(batch, _):
        if len(pauses) < 2:
            raise errors.SharedMemoryError
        return len(batch)

    with database.connect(neo4j.connection) as db, lease.hold(db, "prefix", "line", None) as held:
        assert list(held.in_batches("Working", rows, work)) == [1, 1, 1, 2, 2, 4, 3]
    assert pauses == list(database.RETRY_PAUSES[:2])


def test_a_follower_and_an_old_server_are_no_outages():
    """Neither a cluster nor Neo4j 4.4 can be started here, so these are the errors that the driver raises."""
    connection, follower = (
        Connection("bolt://db.example"),
        WriteServiceUnavailable("No write service available"),
    )
    assert not errors.is_worth_repeating(follower)
    for refusal, mend in (
        (errors.explained(follower, connection), "neo4j://"),
        (errors.unreachable(ConfigurationError("Notification filtering"), connection), "5.26"),
    ):
        assert isinstance(refusal, InputError)
        assert mend in str(refusal)
