"""The index on the coordinate. Its name shows that graphline made it, so a user's own is never dropped."""

from ..access.database import Database
from ..access.names import fingerprint, quoted, result_property
from ..settings import Destination


def missing(database: Database, destination: Destination) -> list[str]:
    """The labels that are to get an index, and have none, whether graphline's or the user's."""
    if not destination.create_index:
        return []
    indexed = {label for _, label, prefix in _coordinate_indexes(database) if prefix == destination.prefix}
    return [label for label in destination.selection.labels if label not in indexed]


def creation(label: str, prefix: str) -> str:
    """The statement that makes the index, which Neo4j then fills in the background."""
    return (
        f"CREATE INDEX {_name(label, prefix)} IF NOT EXISTS "
        f"FOR (n:{quoted(label)}) ON ({result_property(prefix, 'coordinate')})"
    )


def ours(database: Database) -> dict[str, str]:
    """The prefix of each index that graphline made, by the index's name."""
    return {
        name: prefix for name, label, prefix in _coordinate_indexes(database) if name == _name(label, prefix)
    }


def drop(database: Database, name: str) -> None:
    database.change(f"DROP INDEX {quoted(name)} IF EXISTS")


def _coordinate_indexes(database: Database) -> list[tuple[str, str, str]]:
    """Name, label and prefix."""
    records = database.fetch("""
        SHOW RANGE INDEXES YIELD name, entityType, labelsOrTypes, properties
        WHERE entityType = 'NODE' AND size(properties) = 1 AND properties[0] ENDS WITH '_coordinate'
        RETURN name, labelsOrTypes[0], properties[0]""")
    return [(name, label, indexed.removesuffix("_coordinate")) for name, label, indexed in records]


def _name(label: str, prefix: str) -> str:
    return f"graphline_{fingerprint(label, prefix)}"
