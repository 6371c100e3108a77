"""The work around the stages, which the flow wraps in tasks and `--direct` does as it is."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import platformdirs
import pyarrow as pa
import xxhash

from graphline.algorithm import InputError, Result
from graphline.algorithm.graph.csr import Graph
from graphline.algorithm.inputs.graphs import as_graph
from graphline.algorithm.inputs.labelled import LabelledGraph
from graphline.algorithm.request import Request
from graphline.connectors import read_edges, results, write_result
from graphline.connectors.files.places import locations

from . import report
from .parameters import FileSource, Neo4jSource, Neo4jTarget, Options
from .progress import step

if TYPE_CHECKING:
    from graphline.connectors.neo4j import Connection, Destination, Selection

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Job:
    """One run's settings. Make one with `checked`."""

    file: FileSource | None
    request: Request
    start: str | int | None
    out: str | None
    neo4j: "tuple[Connection, Destination] | None"
    dry_run: bool

    @classmethod
    def checked(
        cls,
        source: FileSource | Neo4jSource,
        options: Options,
        out: str | None,
        write_to: Neo4jTarget | None,
        login: tuple[str, str] | None = None,
    ) -> "Job":
        """Refuses all that can be refused without touching a file or a server."""
        request = Request.checked(options.distortion, options.max_outliers, options.method, options.seed)
        if isinstance(source, Neo4jSource) and write_to:
            raise InputError("A Neo4j source is also where its results go. Leave out write_to.")
        file, database = (source, write_to) if isinstance(source, FileSource) else (None, source)
        if out and "://" not in out:
            out = str(Path(out).expanduser().absolute())
        elif file and not (out or database):
            out = _lasting_folder(file.path)
        return cls(
            file,
            request,
            None if options.start == "" else options.start,
            out or None,
            _neo4j_settings(database, login) if database else None,
            bool(database and database.dry_run),
        )

    def check_destinations(self) -> None:
        """Find out now, not after an hour's work, that the results would have nowhere to go."""
        self.check_files()
        if self.neo4j:
            from graphline.connectors.neo4j import check_destination

            check_destination(*self.neo4j)

    def check_files(self) -> None:
        folder = results.check_destination(self.out) if self.out else None
        if not self.file or "://" in self.file.path:
            return
        with locations.explaining(self.file.path):
            locations.locate(self.file.path)
        source = Path(self.file.path).expanduser().resolve()
        if folder and (source.is_relative_to(folder) or folder.is_relative_to(source)):
            raise InputError(f"The result folder {folder} and the source overlap. Give another --out.")

    def read(self) -> LabelledGraph:
        with step("read") as reading:
            if self.file:
                labelled = as_graph(read_file(self.file))
            else:
                from graphline.connectors.neo4j import read_graph

                assert self.neo4j
                connection, destination = self.neo4j
                subgraph = read_graph(connection, destination.selection)
                labelled = as_graph(subgraph.edges, subgraph.nodes)
            reading.detail = size_of(labelled)
            return labelled

    def write(self, result: Result, picture: bytes, outliers: Rows) -> dict[str, Any]:
        """Returns the summary, with where the results went. The folder is surer, so it comes first."""
        outcome = {**result.summary, "folder": self.out, "neo4j": None}
        with step("write") as writing:
            if self.out:
                page = report.report_html(result, picture, outliers)
                write_result(result, self.out, attachments={"report.html": page.encode()})
            if self.neo4j:
                from graphline.connectors.neo4j import write_back

                written = write_back(*self.neo4j, result, dry_run=self.dry_run, progress=writing.advance)
                outcome |= {"neo4j": str(written), "warnings": [*outcome["warnings"], *written.warnings]}
        return outcome


def warm_up() -> None:
    """Load the compiler and the first kernels, which takes longer than reading a small graph."""
    as_graph(pa.table({"source": [0], "target": [1]}))


def size_of(labelled: LabelledGraph) -> str:
    return f"{labelled.graph.size:,} nodes, {labelled.graph.edge_count:,} edges"


def read_file(file: FileSource) -> pa.Table:
    return read_edges(
        file.path,
        file.source_column or None,
        file.target_column or None,
        where=file.where or None,
        delimiter=file.delimiter or None,
        header=file.header,
        encoding=file.encoding or None,
        comment=file.comment,
    )


def illustrate(graph: Graph, result: Result) -> tuple[bytes, Rows]:
    """The parts of the report that take a pass over the graph."""
    return report.picture_png(graph, result), report.outlier_rows(graph, result)


def folder_name(source: str) -> str:
    """For the results of data/edges.csv.gz, or of data/edges/*.csv: edges-graphline."""
    plain = re.split(r"[*?\[]", source)[0]
    stem = re.sub(r"[^\w-]+", "-", Path(plain).name.split(".")[0]).strip("-")
    return f"{stem or 'edges'}-graphline"


def _lasting_folder(source: str) -> str:
    """Not in the current folder, which a Prefect worker deletes after the run."""
    whole = source if "://" in source else str(Path(source).expanduser().absolute())
    name = f"{folder_name(source)}-{xxhash.xxh32_hexdigest(os.fsencode(whole))}"
    return str(platformdirs.user_data_path("graphline") / "results" / name)


def selection_of(place: Neo4jSource | Neo4jTarget) -> "Selection":
    from graphline.connectors.neo4j import Selection

    if isinstance(place, Neo4jTarget):
        return Selection(tuple(place.labels), key=place.key)
    return Selection(
        tuple(place.labels),
        tuple(place.relationships),
        place.query or None,
        place.parameters,
        place.key or None,
    )


def _neo4j_settings(
    place: Neo4jSource | Neo4jTarget, login: tuple[str, str] | None
) -> "tuple[Connection, Destination]":
    from graphline.connectors.neo4j import Connection, Destination

    username, password = login or (None, None)
    connection = Connection(place.uri, username, password, place.database or None)
    return connection, Destination(selection_of(place), place.prefix, place.create_index)
