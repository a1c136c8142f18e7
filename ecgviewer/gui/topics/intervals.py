"""The measurements and the wave boundaries on screen, for every feature to read."""

from collections.abc import Mapping

from ecgviewer.analysis.measurements import Measurements
from ecgviewer.gui.state import Topic
from ecgviewer.records.hospital.device_results import DeviceReport
from ecgviewer.signals import Floats

MEASUREMENTS = Topic[Measurements | None](None, "record")
"""The measured stretch with the user's corrections. It is kept fresh only while it is shown."""
DEVICE_REPORT = Topic[DeviceReport | None](None, "record")
"""What the recording device measured, once the measurements have been shown."""
BOUNDARY_TIMES = Topic[Mapping[str, Mapping[str, Floats]]]({}, "record")
"""The boundaries that are drawn on the trace: by lead and by name, a time (s) or NaN a beat."""
