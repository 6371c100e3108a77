"""report.html: one file to explore the result in, which needs no network."""
