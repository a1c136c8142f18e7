"""The formats of laboratory recorders and of sound cards."""
