"""What the trainers of beat types, rhythms and waves share: torch layers, a loop, the exports."""
