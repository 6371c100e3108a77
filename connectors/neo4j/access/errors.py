"""The driver's errors as graphline's: what went wrong, what to do, and whether to try again."""

import ssl
from collections.abc import Iterator

from neo4j.exceptions import DriverError, IncompleteCommit, Neo4jError

from graphline.algorithm.errors import GraphlineError, InputError, TransientError

from ..settings import Connection

_INTERRUPTIONS = ("TransactionTimedOut", "LockClientStopped", "Terminated")


class ServerMemoryError(GraphlineError):
    """A transaction outgrew the server's memory. A smaller one may fit; the same one will not."""


def is_worth_repeating(error: DriverError | Neo4jError) -> bool:
    """Whether the transaction surely did not commit, and might if it were sent again as it is."""
    if isinstance(error, DriverError):
        return error.is_retryable()
    deleted_meanwhile = _title(error) == "EntityNotFound"
    return deleted_meanwhile or (error.is_retryable() and not _is_out_of_memory(error))


def unreachable(error: DriverError, connection: Connection) -> GraphlineError:
    causes = list(_causes(error))
    for cause in causes:
        if isinstance(cause, ssl.SSLCertVerificationError):
            return InputError(
                f"The certificate of Neo4j at {connection.uri} is not trusted: {cause.verify_message}. "
                "Point SSL_CERT_FILE at its authority or, to accept it unchecked, end the scheme in +ssc."
            )
    reason = next((cause.strerror for cause in causes if isinstance(cause, OSError) and cause.strerror), None)
    tls = "offers TLS" if "+" in connection.uri.partition(":")[0] else "does not require TLS (the +s schemes)"
    return TransientError(
        f"Cannot reach Neo4j at {connection.uri} ({reason or 'no answer in its protocol'}). "
        f"Check that the server is running, that this is its Bolt port, and that it {tls}."
    )


def explained(error: DriverError | Neo4jError, connection: Connection) -> GraphlineError:
    server = f"Neo4j at {connection.uri}"
    if isinstance(error, DriverError):
        if error.is_retryable() or isinstance(error, IncompleteCommit):
            return TransientError(f"Lost the connection to {server}. Run again when it is back.")
        return GraphlineError(f"Cannot talk to {server}: {error}")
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
    if _is_out_of_memory(error):
        return ServerMemoryError(f"{server} ran out of memory: {said}. Raise that limit, or select less.")
    if is_worth_repeating(error) or title.startswith(_INTERRUPTIONS):
        return TransientError(f"{server} is busy or restarting: {said}. Run again.")
    return GraphlineError(f"{server} failed: {said} ({error.code}).")


def _is_out_of_memory(error: Neo4jError) -> bool:
    return "Memory" in _title(error)


def _title(error: Neo4jError) -> str:
    """The last part of a code such as Neo.ClientError.Security.Unauthorized."""
    return (error.code or "").rpartition(".")[2]


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        for member in error.exceptions if isinstance(error, BaseExceptionGroup) else ():
            yield from _causes(member)
        error = error.__cause__
