"""report.html: one small file that needs no network and runs no script."""

from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from graphline.algorithm import Result

from .wording import Summary, counted, facts, headline, reasons, verdict

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
STYLE = """
:root { color-scheme: light; --ink: #1c2430; --faint: #5d6878; --rule: #dfe4ea; --accent: #1f5fa8 }
body { margin: 0 auto; max-width: 68rem; padding: 2.5rem 1.25rem 4rem; color: var(--ink);
  background: #fff; font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: break-word }
h1 { margin: .4rem 0; font-size: 1.75rem; line-height: 1.25 }
h2 { margin: 2.5rem 0 .5rem; font-size: 1.15rem }
.kicker, .note, figcaption, dd + dd, th { color: var(--faint); font-size: .875rem }
.status { margin-right: .5rem; padding: .15rem .6rem; border-radius: 1rem; font-weight: 600;
  background: #fde7e4; color: #a32a17 }
.status.met { background: #e1f3e6; color: #17632f }
.status.relaxed, .warning { background: #fff4d9; color: #6d4b00 }
.verdict { margin: 0 0 1.25rem; font-size: 1.1rem }
.warning { margin: .5rem 0; padding: .6rem .9rem; border-radius: .4rem }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(9.5rem, 1fr)); gap: .75rem;
  margin: 1.25rem 0 }
dl div { padding: .7rem .9rem; border: 1px solid var(--rule); border-radius: .4rem }
dt { font-size: .875rem; font-weight: 600 }
dd { margin: 0; line-height: 1.3 }
dt + dd { margin-bottom: .2rem; color: var(--accent); font-size: 1.6rem; font-weight: 600 }
figure { margin: 1.75rem 0 0 }
img { display: block; max-width: 100%; margin: 0 auto .5rem }
.scroll { max-height: 27rem; overflow: auto }
table { width: 100%; border-collapse: collapse; font-size: .925rem; font-variant-numeric: tabular-nums }
th, td { padding: .35rem 1.5rem .35rem 0; border-bottom: 1px solid var(--rule); text-align: left;
  vertical-align: top }
th { position: sticky; top: 0; background: #fff }
th:last-child { width: 60% }
.number { text-align: right }
@media print { .scroll { max-height: none } }
"""
CAPTION = (
    "Above, the nodes lie along a line and each long edge is an arc; where there are hundreds, a sample is "
    "drawn. Below, every edge is counted at its place and its length, and darker means more."
)


def report_html(result: Result, picture: bytes, outliers: Sequence[Mapping[str, Any]] = ()) -> str:
    """The whole report, with the PNG `picture` inside it. `outliers` are the rows of `outlier_rows`."""
    summary = result.summary
    title, status = escape(headline(summary)), escape(summary["status"])
    warnings = "".join(f'<p class="warning">{escape(warning)}</p>' for warning in summary["warnings"])
    cards = "".join(
        f"<div><dt>{escape(name)}</dt><dd>{escape(value)}</dd><dd>{escape(meaning)}</dd></div>"
        for name, value, meaning in facts(summary)
    )
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>graphline: {title}</title>
<style>{STYLE}</style>
</head>
<body>
<p class="kicker"><span class="status {status}">{status}</span>
graphline, method {escape(summary["method"])}, seed {summary["seed"]}</p>
<h1>{title}</h1>
<p class="verdict">{escape(verdict(summary))}</p>
{warnings}
<dl>{cards}</dl>
<figure>
<img alt="The graph's edges against the order of its nodes"
 src="data:image/png;base64,{b64encode(picture).decode()}">
<figcaption>{CAPTION}</figcaption>
</figure>
{_reasons(result)}
{_outliers(summary, outliers)}
{_stages(summary)}
</body>
</html>
"""


def _reasons(result: Result) -> str:
    return _section("Why nodes were removed", "", ["reason", "outliers", "meaning"], reasons(result), {1})


def _outliers(summary: Summary, rows: Sequence[Mapping[str, Any]]) -> str:
    if not rows:
        return ""
    note = "Those whose neighbours lie farthest apart on the line come first."
    if len(rows) < summary["outliers"]:
        note += f" Shown: {len(rows):,} of {summary['outliers']:,}; nodes.parquet has them all."
    return _section("The outliers", note, rows[0].keys(), [row.values() for row in rows], {2})


def _stages(summary: Summary) -> str:
    """A stage may run many times, so its runs share a row."""
    runs: dict[str, list[dict[str, Any]]] = {}
    for stage in summary["stages"]:
        runs.setdefault(stage["name"], []).append(stage)
    rows = [
        (
            name.replace("_", " "),
            f"{sum(run['seconds'] for run in group):,.2f}",
            f"{counted(len(group), 'run')}, {sum(run['cached'] for run in group):,} from the cache",
        )
        for name, group in runs.items()
    ]
    return _section("Stages", "", ["stage", "seconds", "runs"], rows, {1})


def _section(
    title: str, note: str, header: Iterable[str], rows: Sequence[Iterable[object]], numeric: set[int]
) -> str:
    """A titled table, or nothing if it has no rows. The columns in `numeric` are aligned to the right."""

    def line(tag: str, cells: Iterable[object]) -> str:
        opening = {True: f'<{tag} class="number">', False: f"<{tag}>"}
        inner = "".join(f"{opening[i in numeric]}{escape(str(cell))}</{tag}>" for i, cell in enumerate(cells))
        return f"<tr>{inner}</tr>\n"

    if not rows:
        return ""
    head, body = line("th", map(str.capitalize, header)), "".join(line("td", row) for row in rows)
    note = note and f'<p class="note">{escape(note)}</p>'
    table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
    return f'<h2>{title}</h2>{note}\n<div class="scroll">{table}</div>'
