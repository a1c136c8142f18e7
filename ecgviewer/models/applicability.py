"""What to say where a model is asked about a heart or a lead unlike those that it learned from."""

import re

import numpy as np

from ecgviewer.models.cards import Card
from ecgviewer.models.strip import FIRST_PREPROCESSING, Strip
from ecgviewer.records.leads import standard_name

_HAND_HELD_DATA = "212005ad39538f20"  # the `data_digest` of the bundled models' records
# Hand-held records are lead I; the scores in the manual show that lead II does as well.
_LIKE_HAND_HELD = ("I", "II")
_OTHER_LEAD = re.compile(r"(m?v[1-9xyz]|mcl\d|c[bchmrs]\d|mod\W?v\d)\w?", re.IGNORECASE)


def animal_caveat(strip: Strip, card: Card) -> str:
    """Return why the model does not apply if the strip is a small animal's; else "".

    Version 0.1 did not note on a card whether a user had trained on such hearts.
    """
    may_know_them = card.training.get("small_animals") or card.preprocessing == FIRST_PREPROCESSING
    if may_know_them or not strip.is_small_animal:
        return ""
    rate = 60 / float(np.median(strip.rr))
    return f"{rate:.0f} bpm is the rate of a small animal, to which a human model does not apply."


def lead_caveat(lead: str, card: Card) -> str:
    """Return a warning if `lead` is known to be unlike the model's training leads; else ""."""
    standard, learned = standard_name(lead), card.training.get("leads")
    if standard is None and not _OTHER_LEAD.fullmatch(lead):
        return ""  # a name such as "ECG" says nothing
    if card.training.get("data_digest") == _HAND_HELD_DATA:
        words, is_like = "hand-held records (lead I)", standard in _LIKE_HAND_HELD
    elif isinstance(learned, list) and learned and all(isinstance(n, str) for n in learned):
        names = [standard_name(name) for name in learned]
        words = f"lead{'s' * (len(learned) > 1)} {', '.join(learned)}"
        is_like = lead in learned or standard in names or None in names
    else:
        return ""
    return "" if is_like else f"The model learned from {words}, and may misread lead {lead}."
