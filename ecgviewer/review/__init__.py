"""What a user adds to records: beat edits, notes and presets, and how they are stored."""
