"""Matrix Market files: an edge list below a line of sizes that looks just like an edge."""

import re

from graphline.algorithm.errors import InputError

from ..text.header import Heading

_BANNER = re.compile(r"%+\s*MatrixMarket\s+matrix\s+(\w+)", re.IGNORECASE)


def matrix_heading(lines: list[str]) -> Heading | None:
    """The heading, if this is a Matrix Market file."""
    if not lines or not (banner := _BANNER.match(lines[0])):
        return None
    rows = (
        (number, row) for number, line in enumerate(lines, 1) if (row := line.split()) and row[0][0] != "%"
    )
    number, sizes = next(rows, (0, []))
    if banner[1].lower() != "coordinate" or len(sizes) != 3 or not all(map(str.isdecimal, sizes)):
        raise InputError("It is a Matrix Market file without a list of entries. Save the matrix as sparse.")
    if int(sizes[0]) != int(sizes[1]):
        raise InputError(f"It is a {sizes[0]} by {sizes[1]} matrix, and an adjacency matrix must be square.")
    _, first = next(rows, (0, ["", ""]))
    names = ["source", "target", "weight", "imaginary"][: max(len(first), 2)]
    return Heading(number, names, [], promised=int(sizes[2]))
