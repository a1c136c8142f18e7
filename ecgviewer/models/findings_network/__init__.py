"""What the models of beat types, rhythms and waves share. They run in NumPy, without torch."""

from ecgviewer.models.findings_network.folder import FindingsCard, FindingsModel, bundled_model
from ecgviewer.models.findings_network.layout import Conv, Layout, Up
from ecgviewer.models.findings_network.network import Network
from ecgviewer.models.findings_network.trees import Trees

__all__ = [
    "Conv",
    "FindingsCard",
    "FindingsModel",
    "Layout",
    "Network",
    "Trees",
    "Up",
    "bundled_model",
]
