"""A Prefect server on loopback that lives exactly as long as the process that wants it.

Prefect's own temporary server prints into its caller's terminal, gives up after 20 seconds,
and outlives a caller that is killed.
"""

import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from http.client import HTTPConnection, HTTPException

from .telemetry import TELEMETRY_OFF

HOST = "127.0.0.1"
START_SECONDS = 300
STOP_SECONDS = 10


@contextmanager
def local_server(
    port: int = 0, *, ui: bool = False, settings: Mapping[str, str] | None = None
) -> Iterator[str]:
    """Run a server on Prefect's usual database, and yield its API's address once it answers.

    Args:
        port: 0 takes any free port.
        ui: Also serve the UI and run schedules. Without it, the server only records runs.
        settings: Further environment variables for the server.
    """
    environment = {**os.environ, **TELEMETRY_OFF, "PREFECT_SERVER_UI_API_URL": "/api", **(settings or {})}
    command = [sys.executable, "-P", "-m", __name__, str(port), "full" if ui else "bare"]
    with (
        tempfile.TemporaryFile("w+", errors="replace") as log,
        # In a session of its own, Ctrl-C misses the server, which can then record how the run ended.
        subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=environment,
            start_new_session=True,
        ) as server,
    ):
        assert server.stdin
        assert server.stdout
        try:
            bound = server.stdout.readline().strip()
            if not (bound.isdigit() and _answers(int(bound))):
                from graphline.algorithm.errors import GraphlineError

                log.seek(0)
                causes = [line for line in log.read().splitlines() if "Error" in line]
                raise GraphlineError(
                    f"A local Prefect server did not start ({causes[-1] if causes else 'no answer'}). "
                    "Mend that, or set PREFECT_API_URL to a running server."
                )
            yield f"http://{HOST}:{int(bound)}/api"
        finally:
            server.stdin.close()
            try:
                server.wait(STOP_SECONDS)
            except subprocess.TimeoutExpired:
                server.kill()


def _answers(port: int) -> bool:
    """The port listens from the start, so this one request waits until the server is up or dead."""
    connection = HTTPConnection(HOST, port, timeout=START_SECONDS)
    try:
        connection.request("GET", "/api/health")
        return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()


def _serve(port: int, full: bool) -> None:
    """The server's process. Its standard input closes when the parent is done or dead."""
    # asyncio turns off Nagle's delay only on a socket that names its protocol.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    listener.bind((HOST, port))
    listener.listen()
    port = listener.getsockname()[1]
    print(port, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    # By default any web page in the user's browser may call the API.
    os.environ.setdefault("PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS", f"http://{HOST}:{port}")

    server = None

    def stop_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        if server:  # which may be migrating the database, so it is asked to stop before it is made to
            server.should_exit = True
            time.sleep(STOP_SECONDS)
        os._exit(1)

    threading.Thread(target=stop_with_parent, daemon=True).start()

    import uvicorn
    from filelock import FileLock
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    from .busy_database import patient

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            # Two servers that migrate one database at the same time trip over each other.
            with FileLock(get_current_settings().home / "graphline-start.lock"):
                await super().startup(sockets)

    server = Server(uvicorn.Config(patient(create_app(ephemeral=not full, final=True)), log_level="error"))
    server.run([listener])
    os._exit(0 if server.started else 1)  # an orderly exit spends seconds freeing memory


if __name__ == "__main__":
    _serve(int(sys.argv[1]), full=sys.argv[2] == "full")
