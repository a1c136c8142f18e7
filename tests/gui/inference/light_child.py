"""For a child that imports neither torch nor Qt, and so starts at once."""

import os
from dataclasses import dataclass

from ecgviewer.models.process import server


@dataclass
class Evaluate:
    code: str

    def answer(self):
        return eval(self.code, {"os": os})


def serve_without_torch(connection):
    """The real loop, for tests about the process and not about the models."""
    server._load_libraries = lambda: None
    server.serve(connection)
