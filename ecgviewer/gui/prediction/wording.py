"""The class panel's headline and caveats."""

from ecgviewer.gui.inference.wording import caveats, headline

__all__ = ["caveats", "headline"]
