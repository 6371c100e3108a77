"""A first line that gives the numbers of nodes and of edges, and looks just like an edge."""

from dataclasses import replace

from graphline.algorithm.errors import InputError

from .dialect import is_whole, usual_width
from .opened import Opened
from .rows import split_rows


def count_lines(opened: Opened) -> int:
    """How many rows at the top are counts: "n m", "n n m", "m" or "n", or "n" above "m"."""
    numbers, rows = opened.sample
    lines = 2 if [len(row) for row in rows[:2]] == [1, 1] else 1
    cells, body = [cell for row in rows[:lines] for cell in row if cell], rows[lines:]
    if len(body) < 2 or usual_width(body) < 2 or len(cells) > 3 or not all(map(is_whole, cells)):
        return 0
    counts = list(map(int, cells))
    if len(counts) == 1:
        return 1  # whatever it counts, it is no edge
    if len(counts) == 3 and counts[0] != counts[1]:
        return 0
    ids = {cell for row in body for cell in row[:2]}
    least = max(len(ids), *(int(cell) for cell in ids if is_whole(cell)), 0)
    could_be_edge = lines == 1 and len(rows[0]) == usual_width(body) and len(counts) == 2
    orders = [(counts[0], counts[-1])]
    if not (could_be_edge and ids.intersection(cells)):
        orders.append((counts[-1], counts[0]))
    edge_counts = [edges for nodes, edges in orders if nodes >= least and 2 * edges >= len(body)]
    if not edge_counts:
        return 0
    dialect = replace(opened.dialect, skip=numbers[lines - 1])
    total = sum(len(batch.lines) for batch in split_rows(opened.blocks(), dialect))
    if not any(total in (edges, 2 * edges) for edges in edge_counts):  # each edge may be there both ways
        return 0
    if could_be_edge and opened.options.header is None and cells[1] in ids:
        raise InputError(
            f"Line {numbers[0]}, {' '.join(cells)!r}, could be an edge, or the count of the nodes and edges. "
            "Give --header if it is the counts, or --no-header if it is an edge."
        )
    return lines
