"""The trace on ECG paper, and the overview of the whole record above it."""
