"""The user's own data, as a run's input: edges by labels or by a query, their filter and their weights."""
