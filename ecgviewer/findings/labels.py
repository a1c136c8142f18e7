"""The table of labels: what each kind of beat and episode is called, drawn in and written as."""

from dataclasses import dataclass
from typing import Literal

ColourRole = Literal["normal", "supraventricular", "ventricular", "rate", "unknown", "noise"]
"""Which of a theme's colours a label is drawn in."""


@dataclass(frozen=True)
class Label:
    """One kind of finding.

    Attributes:
        name: What programs and files call it, such as "V" or "AF".
        words: What a person calls it.
        colour: Its colour's role in a theme.
        wfdb: The symbol of a beat, or the name of a rhythm, in a WFDB annotation file.
        also_wfdb: Other WFDB symbols or rhythm names that are read as this label.
        dangerous: Whether it is shown above the rhythm class, so that it is never overlooked.
    """

    name: str
    words: str
    colour: ColourRole
    wfdb: str
    also_wfdb: tuple[str, ...] = ()
    dangerous: bool = False


def _by_name(*labels: Label) -> dict[str, Label]:
    return {label.name: label for label in labels}


BEAT_TYPES = _by_name(
    Label("N", "Normal", "normal", "N", tuple("LRBejn")),
    Label("S", "Supraventricular", "supraventricular", "S", tuple("AaJ")),
    Label("V", "Ventricular", "ventricular", "V", tuple("Er")),
    Label("Q", "Paced or unknown", "unknown", "Q", tuple("/fF?")),
)
"""The types of beat by name. Bundle branch block beats count as N, and fusion beats as Q."""

EPISODE_LABELS = _by_name(
    Label("VF", "Ventricular fibrillation or flutter", "ventricular", "VF", ("VFL", "VFIB"), True),
    Label("VT", "Ventricular tachycardia", "ventricular", "VT", dangerous=True),
    Label("pause", "Pause", "rate", "PAUSE", ("ASYS",)),
    Label("AF", "Atrial fibrillation", "supraventricular", "AFIB", ("AF",)),
    Label("SVT", "Supraventricular tachycardia", "supraventricular", "SVTA", ("SVT",)),
    Label("brady", "Bradycardia", "rate", "SBR"),
    Label("tachy", "Tachycardia", "rate", "TACHY"),
    Label("bigeminy", "Ventricular bigeminy", "ventricular", "B"),
    Label("trigeminy", "Ventricular trigeminy", "ventricular", "T"),
    Label("noise", "Noise", "noise", "NOISE"),
)
"""The kinds of episode that the analysis finds, by name, the most urgent first."""


def _by_wfdb(labels: dict[str, Label]) -> dict[str, str]:
    return {
        code: label.name for label in labels.values() for code in (label.wfdb, *label.also_wfdb)
    }


TYPE_OF_SYMBOL = _by_wfdb(BEAT_TYPES)
"""The type of each WFDB beat symbol that we know."""
_EPISODE_OF_RHYTHM = _by_wfdb(EPISODE_LABELS)


def beat_type_of(symbol: str) -> str:
    """Return the type ("N", "S", "V" or "Q") of a WFDB beat `symbol`; "Q" if it is unknown."""
    return TYPE_OF_SYMBOL.get(symbol, "Q")


def episode_label_of(rhythm: str) -> str:
    """Return our label for a WFDB `rhythm` such as "AFIB", or the name itself if we have none."""
    return _EPISODE_OF_RHYTHM.get(rhythm, rhythm)


def describe(name: str) -> Label:
    """Return the label with this `name`. A file's or a user's own label stands for itself."""
    return EPISODE_LABELS.get(name) or BEAT_TYPES.get(name) or Label(name, name, "unknown", name)
