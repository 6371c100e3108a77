"""Start Neo4j Community on this machine, to try graphline on. Needs a JDK (17 or later) and Maven.

The server listens on loopback only, asks for a password, and reports nothing to anyone.
Maven fetches it on first use. Ctrl-C stops it.
"""

import argparse
import contextlib
import os
import re
import secrets
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

HERE = Path(__file__).resolve().parent
LONG_TERM_RELEASE = "5.26.30"
NEWEST_RELEASE = "2026.08.1"
JDK_FOLDERS = (
    "/usr/lib/jvm",
    "/Library/Java/JavaVirtualMachines",
    "~/.sdkman/candidates/java",
    "~/.jdks",
    "C:/Program Files/Eclipse Adoptium",
    "C:/Program Files/Java",
)
CONF_HEADER = "# Written by graphline's start.py on every start.\n"


class LaunchError(Exception):
    """The server could not be started."""


class MissingToolError(LaunchError):
    """Something has to be installed first."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=7687, help="default: %(default)s")
    parser.add_argument("--data", type=Path, help="keep the database in this folder; default: discard it")
    parser.add_argument("--release", default=LONG_TERM_RELEASE, help="default: %(default)s")
    parser.add_argument("--fetch-only", action="store_true", help="download the server and stop")
    options = parser.parse_args()
    given = os.environ.get("NEO4J_PASSWORD")
    password = given or secrets.token_hex(8)
    try:
        if options.fetch_only:
            fetch(options.release)
            return
        print(f"Starting Neo4j {options.release}. The first start downloads it.", flush=True)
        with contextlib.suppress(KeyboardInterrupt), tempfile.TemporaryDirectory() as scratch:
            server = start(options.data or Path(scratch), options.port, password, options.release)
            try:
                print(f"Ready at bolt://127.0.0.1:{options.port}. Ctrl-C stops it. In another terminal:")
                print(
                    f"  export NEO4J_USERNAME=neo4j NEO4J_PASSWORD={'...' if given else password}", flush=True
                )
                server.wait()
            finally:
                server.communicate()
    except LaunchError as error:
        sys.exit(str(error))


def start(
    home: Path,
    port: int,
    password: str,
    release: str = LONG_TERM_RELEASE,
    settings: Mapping[str, str] | None = None,
    java_options: tuple[str, ...] = (),
) -> "subprocess.Popen[str]":
    """A server that is ready for queries. Closing its standard input stops it."""
    java, classpath = find_java(release), fetch(release)
    conf, log = home / "neo4j.conf", home / "console.log"
    home.mkdir(parents=True, exist_ok=True)
    if any(home.iterdir()) and not (conf.exists() and conf.read_text().startswith(CONF_HEADER)):
        raise LaunchError(f"{home} holds files that this launcher did not make. Name a new or empty folder.")
    chosen = {
        **release_settings(release),
        "server.bolt.enabled": "true",
        "server.bolt.listen_address": f"127.0.0.1:{port}",
        "server.bolt.advertised_address": f"127.0.0.1:{port}",
        "db.tx_log.preallocate": "false",
        **(settings or {}),
    }
    conf.write_text(CONF_HEADER + "".join(f"{name}={value}\n" for name, value in chosen.items()))
    with log.open("w") as errors:
        server = subprocess.Popen(
            [java, *java_options, HERE / "LocalNeo4j.java", home.resolve()],
            env={**os.environ, "CLASSPATH": classpath, "NEO4J_PASSWORD": password},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        )
    if "ready\n" not in (server.stdout or ()):
        server.communicate()
        causes = [line for line in log.read_text().splitlines() if line and not line[0].isspace()]
        raise LaunchError(f"Neo4j did not start on port {port}: {causes[-1] if causes else 'it was stopped'}")
    return server


def release_settings(release: str) -> dict[str, str]:
    """Authentication on; usage reports and, where the release has them, fleet broadcasts off."""
    settings = {
        "dbms.security.auth_enabled": "true",
        "dbms.usage_report.enabled": "false",
        "client.allow_telemetry": "false",
    }
    if int(release.partition(".")[0]) >= 2026:
        settings |= {"dbms.fleet_manager.enabled": "false", "server.fleet_discovery.enabled": "false"}
        settings["db.query.default_language"] = "CYPHER_25"  # as in the neo4j.conf that these releases ship
    return settings


def fetch(release: str) -> str:
    """The class path of a release. Maven is asked once, and again only if a jar has gone."""
    if not re.fullmatch(r"\d+(\.\d+)+", release):
        raise LaunchError(
            f"{release!r} is not a release of Neo4j. Try {LONG_TERM_RELEASE} or {NEWEST_RELEASE}."
        )
    listing = HERE / "target" / f"{release}.classpath"
    if listing.exists() and all(Path(jar).is_file() for jar in listing.read_text().split(os.pathsep)):
        return listing.read_text()
    maven = shutil.which("mvn")
    if maven is None:
        raise MissingToolError("Maven is needed to fetch Neo4j. Install it, as with `apt install maven`.")
    goal = ["dependency:build-classpath", f"-Dneo4j.version={release}", f"-Dmdep.outputFile={listing}"]
    done = subprocess.run([maven, "--batch-mode", "--quiet", *goal], cwd=HERE, capture_output=True, text=True)
    if done.returncode:
        raise LaunchError(f"Maven could not fetch Neo4j {release}:\n{done.stdout}{done.stderr}")
    return listing.read_text()


def find_java(release: str) -> Path:
    """The `java` of the oldest installed JDK that can run a release."""
    needed = 17 if release.startswith("5.") else 21
    suitable = [(version, java) for version, java in _installed_jdks() if version >= needed]
    if not suitable:
        raise MissingToolError(
            f"Neo4j {release} needs a JDK of version {needed} or later. "
            f"Install one, as with `apt install openjdk-{needed}-jdk-headless`, or set JAVA_HOME."
        )
    return min(suitable, key=lambda jdk: jdk[0])[1]


def _installed_jdks() -> Iterator[tuple[int, Path]]:
    homes = [Path(home) for name, home in os.environ.items() if name.startswith("JAVA_HOME")]
    if on_path := shutil.which("javac"):
        homes.append(Path(on_path).resolve().parents[1])
    for folder in JDK_FOLDERS:
        for pattern in ("*", "*/Contents/Home"):
            homes += Path(folder).expanduser().glob(pattern)
    for home in homes:
        java, javac = (shutil.which(tool, path=home / "bin") for tool in ("java", "javac"))
        if java and javac and (home / "release").is_file():
            version = re.search(r'JAVA_VERSION="(\d+)', (home / "release").read_text())
            yield int(version[1]) if version else 0, Path(java)


if __name__ == "__main__":
    main()
