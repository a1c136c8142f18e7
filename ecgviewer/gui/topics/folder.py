"""What the record list publishes about the folder."""

from collections.abc import Sequence

from ecgviewer.cohort.rows import Row
from ecgviewer.gui.state import Topic

ROWS = Topic[Sequence[Row]](())
"""The listed records. The list goes on filling in each row, on the GUI thread."""
