"""What people read after a run: a picture, a page, a summary and a table. Knows nothing of Prefect."""

from .markdown import summary_markdown
from .outliers import outlier_rows
from .page import report_html
from .picture import picture_png

__all__ = ["outlier_rows", "picture_png", "report_html", "summary_markdown"]
