"""The default method: cut generously, lay out what is left, take back all that fits."""
