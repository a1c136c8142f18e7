"""The window. Nothing outside this package imports Qt."""

EXAMPLE_PREFIX = "example:"
"""In place of a path, `example:af` names a simulated example."""
