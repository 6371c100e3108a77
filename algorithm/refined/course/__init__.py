"""The course of a graph: one order of all its nodes, which its faults do not bend."""
