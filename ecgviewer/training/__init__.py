"""Data sets, the training loop and scoring. The window never imports this package."""
