"""The driver's errors as graphline's: what went wrong, what to do, and whether to try again."""

from neo4j.exceptions import DriverError, IncompleteCommit, Neo4jError

from graphline.algorithm.errors import GraphlineError, InputError, TransientError

from .settings import Connection


class ServerMemoryError(GraphlineError):
    """A transaction outgrew the server's memory. A smaller one may fit; the same one will not."""


def is_out_of_memory(error: Neo4jError) -> bool:
    return "Memory" in _title(error)


def is_deleted_meanwhile(error: Neo4jError) -> bool:
    return _title(error) == "EntityNotFound"


def unreachable(error: DriverError, connection: Connection) -> TransientError:
    if "+s" in connection.uri.partition(":")[0]:
        scheme = "offers TLS. For a self-signed certificate the scheme ends in +ssc"
    else:
        scheme = "accepts connections without TLS. For TLS the scheme ends in +s"
    return TransientError(
        f"Cannot reach Neo4j at {connection.uri} ({_first_line(error)}). "
        f"Check that the server is running, that this is its Bolt port, and that it {scheme}."
    )


def explained(error: DriverError | Neo4jError, connection: Connection) -> GraphlineError:
    server = f"Neo4j at {connection.uri}"
    if isinstance(error, DriverError):
        if error.is_retryable() or isinstance(error, IncompleteCommit):
            return TransientError(f"Lost the connection to {server}. Run again when it is back.")
        return GraphlineError(f"Cannot talk to {server}: {_first_line(error)}")
    title, said = _title(error), (error.message or "").rstrip(".")
    if title in ("Unauthorized", "AuthenticationRateLimit"):
        login = connection.login()
        cause = f"refused the password of user {login[0]!r}" if login else "asks for a password"
        return InputError(
            f"{server} {cause}. Set NEO4J_USERNAME and NEO4J_PASSWORD, or use a credentials block."
        )
    if title == "CredentialsExpired":
        return InputError(f"The password for {server} has expired. Log in with cypher-shell to change it.")
    if title in ("Forbidden", "ForbiddenOnReadOnlyDatabase"):
        return InputError(f"{server} does not allow this: {said}. Use a user and a database that do.")
    if title == "DatabaseNotFound":
        name = (
            "home database for this user"
            if connection.database is None
            else f"database {connection.database!r}"
        )
        return InputError(f"{server} has no {name}. Name one with --database; SHOW DATABASES lists them.")
    if is_out_of_memory(error):
        return ServerMemoryError(f"{server} ran out of memory: {said}. Raise that limit, or select less.")
    if error.is_retryable() or is_deleted_meanwhile(error) or title.startswith(_INTERRUPTIONS):
        return TransientError(f"{server} is busy or restarting: {said}. Run again.")
    return GraphlineError(f"{server} failed: {said} ({error.code}).")


_INTERRUPTIONS = ("TransactionTimedOut", "LockClientStopped", "Terminated")


def _title(error: Neo4jError) -> str:
    """The last part of a code such as Neo.ClientError.Security.Unauthorized."""
    return (error.code or "").rpartition(".")[2]


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0].partition(" (resolved to")[0].rstrip(":.")
