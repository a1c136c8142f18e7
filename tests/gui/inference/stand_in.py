"""The model's request handler without its process, whose start costs seconds."""

import pickle
import threading

from ecgviewer.models import LABELS, Prediction
from ecgviewer.models.process.requests import Classify
from ecgviewer.models.process.server import reply_to


class InProcess:
    """`script(excerpt)`, if set, replaces the classifier. `hold` makes requests wait."""

    def __init__(self):
        self.asked = []
        self.script = None
        self._lock = threading.Lock()
        self._allowed = None

    def hold(self, after=0):
        self._allowed = threading.Semaphore(after)

    def release(self):
        self._allowed = None

    def of_kind(self, kind):
        return [request for request in self.asked if isinstance(request, kind)]

    def ask(self, request, priority, check):
        while (allowed := self._allowed) and not allowed.acquire(timeout=0.01):
            check()
        with self._lock:
            self.asked.append(request)
            if self.script and isinstance(request, Classify):
                return self.script(request.excerpt)
            reply = pickle.loads(pickle.dumps(reply_to(request)))
        if reply.error:
            raise reply.error
        return reply.value

    def start(self):
        pass

    close = forgive = start


def install(monkeypatch):
    process = InProcess()
    monkeypatch.setattr("ecgviewer.gui.inference.service.ModelProcess", lambda died: process)
    return process


def shares(label, confidence=0.9):
    return {each: confidence if each == label else (1 - confidence) / 3 for each in LABELS}


def says(label, confidence=0.9, **fields):
    return Prediction(
        probabilities=shares(label, confidence), model="ensemble", span=(0, 1), **fields
    )
