"""The model's process, and the window's link to it.

That process imports this package, so `server` and `requests` must never import Qt.
"""
