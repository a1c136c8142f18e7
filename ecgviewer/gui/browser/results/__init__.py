"""The table of results: every listed record analysed, in a window of its own."""
