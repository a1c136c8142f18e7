"""The controls of the Read workspace: its layouts, its choice of leads, and playback."""
