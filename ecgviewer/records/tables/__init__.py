"""Text tables and spreadsheets, among them the exports of watches and chest straps."""
