"""How a probability is written, in the list and in the panels."""


def percent(share: float) -> str:
    """Return whole percents, and never claim certainty by rounding."""
    whole = round(100 * share)
    return "<1%" if whole == 0 and share else ">99%" if whole == 100 and share < 1 else f"{whole}%"
