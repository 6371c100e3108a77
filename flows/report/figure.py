"""Which panel goes where in the picture, and what it is called."""

from io import BytesIO

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .binning import Lengths
from .panels import FAINT, INK, RULE, draw_close_up, draw_lengths, draw_line, draw_tradeoff
from .scene import Scene
from .wording import Summary, counted

# In inches. Panels are placed by hand because a layout engine would draw everything twice.
COLUMN, CURVE, GUTTER, RIGHT = 4.0, 2.5, 0.8, 0.25
TOP, ARCS, BETWEEN, STRIP, BOTTOM = 0.8, 2.1, 1.15, 1.3, 0.65
HEIGHT = TOP + ARCS + BETWEEN + STRIP + BOTTOM
DOTS_PER_INCH = 130


def draw(scene: Scene, summary: Summary) -> bytes:
    """The picture, as a PNG file."""
    columns, tradeoff = 1 if scene.after is None else 2, summary.get("tradeoff")
    width = columns * (GUTTER + COLUMN) + (GUTTER + CURVE if tradeoff else 0) + RIGHT
    figure = Figure((width, HEIGHT), DOTS_PER_INCH)
    _before(figure, scene, summary)
    if scene.after is not None:
        _after(figure, scene, scene.after, summary)
    if tradeoff:
        axes = _panel(figure, columns, BOTTOM, CURVE, HEIGHT - TOP - BOTTOM)
        _title(axes, "The trade-off", "Outliers for each distortion")
        draw_tradeoff(axes, summary)
    file = BytesIO()
    figure.savefig(file, format="png", dpi=DOTS_PER_INCH, facecolor="white", metadata={"Software": None})
    return file.getvalue()


def _before(figure: Figure, scene: Scene, summary: Summary) -> None:
    arcs, strip = _column(figure, 0)
    nodes, outliers = counted(summary["nodes"], "node"), summary["outliers"]
    if scene.after is None:
        _title(arcs, f"The input: {nodes}", "None was placed, so this is a standard order")
    elif outliers:
        _title(arcs, f"Before: {nodes}", "In red, the outliers and the places they tie")
    else:
        _title(arcs, f"Before: {nodes}", "None is an outlier")
    draw_line(arcs, scene.line, removed=False)
    _title(strip, f"A standard order: {_reach(scene.before)}", size=11.5)
    draw_lengths(strip, scene.before, f"place in {scene.standard_name} order", scene.longest)


def _after(figure: Figure, scene: Scene, lengths: Lengths, summary: Summary) -> None:
    arcs, strip = _column(figure, 1)
    figures = f"Distortion {summary['distortion']:,}, in {counted(summary['segments'], 'segment')}"
    removed = counted(summary["outliers"], "outlier") if summary["outliers"] else "nothing"
    _title(arcs, f"After: {removed} removed", figures)
    draw_line(arcs, scene.line, removed=True)
    if scene.close_up is not None:
        draw_close_up(arcs, scene.close_up, scene.line.extent)
    _title(strip, f"The line: {_reach(lengths)}", size=11.5)
    draw_lengths(strip, lengths, "place on the line", scene.longest)


def _reach(lengths: Lengths) -> str:
    return f"edges span up to {lengths.longest:,}" if lengths.longest else "there is no edge"


def _column(figure: Figure, column: int) -> tuple[Axes, Axes]:
    arcs = _panel(figure, column, BOTTOM + STRIP + BETWEEN, COLUMN, ARCS)
    return arcs, _panel(figure, column, BOTTOM, COLUMN, STRIP)


def _panel(figure: Figure, column: int, bottom: float, width: float, height: float) -> Axes:
    left, whole = column * (GUTTER + COLUMN) + GUTTER, figure.get_figwidth()
    axes = figure.add_axes((left / whole, bottom / HEIGHT, width / whole, height / HEIGHT))
    axes.spines[:].set_color(RULE)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(color=RULE, labelcolor=FAINT, labelsize=10.5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set(color=FAINT, size=11)
    return axes


def _title(axes: Axes, title: str, subtitle: str = "", size: float = 14.5) -> None:
    def write(text: str, rise: float, **style: object) -> None:
        axes.annotate(text, (0, 1), (0, rise), "axes fraction", "offset points").set(**style)

    write(title, 28 if subtitle else 9, color=INK, size=size, weight="bold")
    write(subtitle, 10, color=FAINT, size=11)
