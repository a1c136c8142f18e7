"""A folder of records as a table: its rows, their labels and results, and the cache of answers.

Nothing here imports Qt or torch, so the window and the commands share it.
"""
