"""Talking to the server: transactions, errors, quoted names, keys and paged scans."""
