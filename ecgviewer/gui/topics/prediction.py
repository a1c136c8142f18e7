"""What the parts of the prediction feature share through the state."""

from ecgviewer.gui.inference.subject import Stretch, Subject
from ecgviewer.gui.state import Topic
from ecgviewer.models import Timeline
from ecgviewer.models.views import Explanation

SUBJECT = Topic[Subject | None](None, "lead")
"""None without a record, and for a lead that is no ECG."""
STRETCH = Topic[Stretch | None](None, "lead")
"""What `state.prediction` and `EXPLANATION` are about."""
EXPLANATION = Topic[Explanation | None](None, "lead")
OBSTACLE = Topic("", "lead")
"""Why the stretch has no rhythm or no explanation; "" also while they are on their way."""
TIMELINE = Topic[Timeline | None](None, "lead")
TIMELINE_OBSTACLE = Topic("", "lead")
"""Why the timeline has stopped short of the end."""
EXPLAINED_CLASS = Topic("")
"""The label that Grad-CAM and the evidence speak for; "" follows the answer."""
SHOW_ATTENTION = Topic(True)
SHOW_EVIDENCE = Topic(False)
