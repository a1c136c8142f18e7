"""The colours of the light and the dark theme, as hex strings."""

from collections.abc import Mapping
from dataclasses import dataclass

from ecgviewer.findings.labels import ColourRole, describe


@dataclass(frozen=True, eq=False)
class Theme:
    """Every colour that text is drawn in has a contrast of 4.5 or more on `panel`."""

    name: str
    dark: bool
    window: str
    panel: str
    raised: str
    hover: str
    border: str
    text: str
    muted: str
    disabled: str
    accent: str
    accent_soft: str
    on_accent: str
    good: str
    warning: str
    warning_soft: str
    danger: str
    danger_soft: str
    paper: str
    grid_minor: str
    grid_major: str
    trace: str
    other_trace: str
    beat: str
    reference: str
    series: tuple[str, ...]
    classes: Mapping[str, str]
    findings: Mapping[ColourRole, str]

    def colour(self, role: ColourRole) -> str:
        """Return the colour of the findings that have this `role`."""
        return self.findings[role]

    def label_colour(self, label: str) -> str:
        """Return the colour of a beat type or an episode's label, such as "V" or "AF"."""
        return self.findings[describe(label).colour]


LIGHT = Theme(
    name="light",
    dark=False,
    window="#f1f3f6",
    panel="#ffffff",
    raised="#ffffff",
    hover="#e4e8ee",
    border="#d3d9e1",
    text="#1b2430",
    muted="#5a6676",
    disabled="#a2abb8",
    accent="#1463c7",
    accent_soft="#dce9fb",
    on_accent="#ffffff",
    good="#17794d",
    warning="#8f5a00",
    warning_soft="#fff3d6",
    danger="#bf2a2a",
    danger_soft="#fde6e4",
    paper="#fffcfa",
    grid_minor="#fbe9e5",
    grid_major="#f0bdb6",
    trace="#14181f",
    other_trace="#4d5765",
    beat="#1463c7",
    reference="#17794d",
    series=("#1463c7", "#bd5400", "#0c7d68", "#a03c94", "#7d6b00", "#5a6676"),
    classes={"N": "#17794d", "A": "#c43a20", "O": "#7348c2", "~": "#66707e"},
    findings={
        "normal": "#1463c7",
        "supraventricular": "#b35900",
        "ventricular": "#c4183c",
        "rate": "#7348c2",
        "unknown": "#0c7d68",
        "noise": "#66707e",
    },
)

DARK = Theme(
    name="dark",
    dark=True,
    window="#12161c",
    panel="#1a2028",
    raised="#252d38",
    hover="#303a48",
    border="#333d4b",
    text="#e4e9f0",
    muted="#9aa6b6",
    disabled="#5d6877",
    accent="#62a8ff",
    accent_soft="#203c60",
    on_accent="#0b1523",
    good="#55cc92",
    warning="#f0bb55",
    warning_soft="#3a2f16",
    danger="#ff8a80",
    danger_soft="#43211f",
    paper="#151a21",
    grid_minor="#1e252e",
    grid_major="#343f4d",
    trace="#eaf3f0",
    other_trace="#a3b0bf",
    beat="#62a8ff",
    reference="#55cc92",
    series=("#62a8ff", "#ffa052", "#45d0b4", "#e68fd9", "#dbcb58", "#9aa6b6"),
    classes={"N": "#55cc92", "A": "#ff8a6e", "O": "#b99cff", "~": "#9aa6b6"},
    findings={
        "normal": "#62a8ff",
        "supraventricular": "#ffb052",
        "ventricular": "#ff7088",
        "rate": "#b99cff",
        "unknown": "#45d0b4",
        "noise": "#9aa6b6",
    },
)

THEMES = {theme.name: theme for theme in (LIGHT, DARK)}
