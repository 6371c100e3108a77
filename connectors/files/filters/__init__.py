"""The row filter: its language, and its meaning over a file's columns."""
