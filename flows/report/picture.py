"""The picture: edges against the order before and after removal, and the trade-off."""

from io import BytesIO
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from graphline.algorithm import Result
from graphline.algorithm.graph import Graph, Longs

from .binning import Edges, Grids, count_edges, length_bounds, places_on_line, standard_places
from .wording import Summary, counted

INK, FAINT, RULE, KEPT, REMOVED = "#1c2430", "#5d6878", "#c9d0d9", "#1f5fa8", "#e2492f"
SHADES = LinearSegmentedColormap.from_list("kept", ["#86b0de", "#123f75"])

# In inches. Panels are placed by hand because a layout engine would draw everything twice.
SIDE, STRIP, GUTTER, TOP, BETWEEN, BOTTOM, RIGHT = 3.3, 1.35, 0.85, 0.75, 0.2, 0.95, 0.3
DOTS_PER_INCH = 130


class View(NamedTuple):
    """The edges under one order of `extent` places."""

    title: str
    order_name: str
    extent: int
    kept: Grids
    removed: Grids
    longest: int


def picture_png(graph: Graph, result: Result) -> bytes:
    """Draw the result. Edges are binned, so the file's size does not grow with the graph."""
    views, tradeoff = _views(graph, result), result.summary.get("tradeoff")
    columns = len(views) + bool(tradeoff)
    size = (columns * (GUTTER + SIDE) + RIGHT, TOP + SIDE + BETWEEN + STRIP + BOTTOM)
    figure = Figure(size, DOTS_PER_INCH, facecolor="white")
    for column, view in enumerate(views):
        square = _panel(figure, column, BOTTOM + STRIP + BETWEEN, SIDE)
        _title(square, view.title, f"The longest edge spans {counted(view.longest, 'place')}")
        _draw_ends(square, view)
        _draw_lengths(_panel(figure, column, BOTTOM, STRIP), view, graph.size)
    if tradeoff:
        _draw_tradeoff(_panel(figure, len(views), BOTTOM, STRIP + BETWEEN + SIDE), result.summary)
    if result.summary["outliers"]:
        _draw_legend(figure)
    file = BytesIO()
    FigureCanvasAgg(figure).print_png(file, metadata={"Software": None})  # type: ignore[no-untyped-call]
    return file.getvalue()


def _views(graph: Graph, result: Result) -> list[View]:
    """The graph as a standard ordering sees it, and then, if nodes were placed, as the result does."""
    placed = len(result.to_arrow()) > 0
    rank = result.to_arrow()["rank"].fill_null(-1).to_numpy() if placed else np.zeros(graph.size, np.int64)
    edges, outlier = Edges.of(graph), rank < 0
    lost = outlier[edges.sources] | outlier[edges.targets]
    groups = edges.where(~lost), edges.where(lost)

    name, places = standard_places(graph)
    extent = max(graph.size, 1)
    kept, removed = (count_edges(group, places, extent) for group in groups)
    title = f"{'Before' if placed else 'The input'}: {counted(graph.size, 'node')}"
    before = View(title, f"place in {name} order", extent, kept, removed, max(kept.longest, removed.longest))
    if not placed:
        return [before]

    places, extent = places_on_line(graph, rank), int(rank.max(initial=0)) + 1
    kept, removed = (count_edges(group, places, extent) for group in groups)
    title = f"After: {counted(result.summary['outliers'], 'outlier')} removed"
    return [before, View(title, "place on the line (rank)", extent, kept, removed, kept.longest)]


def _panel(figure: Figure, column: int, bottom: float, height: float) -> Axes:
    wide, high = figure.get_size_inches()
    left = column * (GUTTER + SIDE) + GUTTER
    axes = figure.add_axes((left / wide, bottom / high, SIDE / wide, height / high))
    axes.spines[:].set_color(RULE)
    axes.tick_params(color=RULE, labelcolor=FAINT, labelsize=10)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set(color=FAINT, size=10.5)
        axis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 2.5, 5, 10]))
    return axes


def _title(axes: Axes, title: str, subtitle: str) -> None:
    for text, rise, style in [
        (title, 27, {"color": INK, "size": 13, "weight": "bold"}),
        (subtitle, 10, {"color": FAINT, "size": 10.5}),
    ]:
        axes.annotate(text, (0, 1), (0, rise), "axes fraction", "offset points").set(**style)


def _draw_ends(axes: Axes, view: View) -> None:
    bounds = np.linspace(0, view.extent, len(view.kept.by_ends) + 1)
    _draw_grids(axes, bounds, bounds, view.kept.by_ends, view.removed.by_ends)
    axes.set(ylim=(view.extent, 0), ylabel="place of the edge's other end")
    axes.tick_params(labelbottom=False)


def _draw_lengths(axes: Axes, view: View, size: int) -> None:
    across, up = np.linspace(0, view.extent, len(view.kept.by_ends) + 1), length_bounds(size) - 0.5
    axes.set_yscale("log")
    _draw_grids(axes, across, up, view.kept.by_length, view.removed.by_length)
    axes.set(ylim=(0.6, 1.3 * up[-1]), xlabel=view.order_name, ylabel="edge length")


def _draw_grids(axes: Axes, across: np.ndarray, up: np.ndarray, kept: Longs, removed: Longs) -> None:
    """Shade the cells that hold kept edges, and put a dot on those that hold removed ones."""
    shading = LogNorm(0.3, max(kept.max(), 2))
    axes.pcolormesh(across, up, np.ma.masked_equal(kept, 0), cmap=SHADES, norm=shading, zorder=2)
    rows, columns = np.nonzero(removed)
    x, y = (across[columns] + across[columns + 1]) / 2, (up[rows] + up[rows + 1]) / 2
    # Many dots would hide the kept edges, so they shrink as they multiply.
    diameter = np.clip(50 / np.sqrt(len(rows) + 1), 0.9, 4)
    axes.plot(x, y, "o", color=REMOVED, markersize=diameter, markeredgewidth=0, zorder=3)
    axes.set_xlim(across[0], across[-1])
    _plain_ticks(axes)


def _draw_tradeoff(axes: Axes, summary: Summary) -> None:
    points = [(point["distortion"], point["outliers"]) for point in summary["tradeoff"]]
    _title(axes, "The trade-off", "Outliers removed for each distortion")
    axes.plot(*zip(*points, strict=True), "o-", color=KEPT, markersize=4, linewidth=1.5, clip_on=False)
    if summary["outliers"] is not None:
        chosen = summary["target_distortion"], summary["outliers"]
        label = f"chosen: distortion {chosen[0]:,},\n{counted(chosen[1], 'outlier')}"
        axes.plot(
            *chosen, "o", color=REMOVED, markersize=11, fillstyle="none", mew=2, label=label, clip_on=False
        )
        axes.legend(loc="upper right", frameon=False, labelcolor=INK, fontsize=10.5, handletextpad=0.3)
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=1, linscale=0.3)
    most = max(outliers for _, outliers in points)
    axes.set(xlim=(0.8, 1.3 * max(points[-1][0], 10)), ylim=(0, 4 * max(most, 3)))
    axes.set(xlabel="distortion", ylabel="outliers")
    axes.grid(color=RULE, linewidth=0.5, alpha=0.6)
    _plain_ticks(axes)


def _plain_ticks(axes: Axes) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: _short(value)))
        axis.set_minor_locator(NullLocator())


def _short(value: float) -> str:
    for unit, suffix in ((1e6, "M"), (1e3, "k")):
        if value >= unit:
            return f"{value / unit:g}{suffix}"
    return f"{value:g}"


def _draw_legend(figure: Figure) -> None:
    keys = [
        Line2D([], [], linestyle="", marker="s", color=KEPT, label="edges that are kept"),
        Line2D([], [], linestyle="", marker="o", color=REMOVED, label="edges of outliers"),
    ]
    figure.legend(
        handles=keys,
        loc="lower center",
        ncols=2,
        frameon=False,
        labelcolor=INK,
        fontsize=10.5,
        handletextpad=0,
    )
