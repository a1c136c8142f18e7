"""Results as files. Every writer is atomic, and none replaces a file of a record."""
