"""The episodes of a report as a table, with what a person has checked."""

from ecgviewer.analysis import episode_rate, remarks
from ecgviewer.findings import EPISODE_LABELS, Episode, Findings, describe
from ecgviewer.gui.exporting.report import Report
from ecgviewer.gui.exporting.sheet import BODY, MUTED, Block, Sheet, Style
from ecgviewer.gui.exporting.text_blocks import heading, paragraph, table
from ecgviewer.gui.theme import LIGHT
from ecgviewer.gui.timefmt import format_duration

TO_CHECK = "Found by a model, to be checked by eye; no diagnosis."
_WIDTHS = {"Episode": 62, "Start": 26, "Length": 26, "Rate": 22, "Checked": 44, "Remark": 85}


def danger_blocks(sheet: Sheet, findings: Findings | None) -> list[Block]:
    """Return a red line if there is VT or VF. It is printed whichever sections are left out."""
    said = [remark.text for remark in remarks(findings) if remark.dangerous] if findings else []
    style = Style(3.0, LIGHT.danger, bold=True)
    text = f"Found in this record, to be checked by eye: {'; '.join(said)}."
    return paragraph(sheet, text, style, LIGHT.danger_soft) if said else []


def episode_blocks(sheet: Sheet, report: Report, findings: Findings, most: int) -> list[Block]:
    """Return the `most` longest episodes of each kind, and all that a person has checked."""
    labels = dict.fromkeys([*EPISODE_LABELS, *(episode.label for episode in findings.episodes)])
    rows, left_out = [], []
    for label in labels:
        longest = sorted(findings.labelled(label), key=lambda episode: -episode.duration)
        listed = [e for rank, e in enumerate(longest) if rank < most or e.checked]
        rows += [_row(report, findings, episode) for episode in sorted(listed)]
        if len(listed) < len(longest):
            left_out.append(f"{len(longest) - len(listed):,} of {label}")
    said = "; ".join(remark.text for remark in remarks(findings))
    blocks = [heading(sheet, "Episodes", f"Lead {findings.lead}, {report.scope}. {TO_CHECK}")]
    blocks += paragraph(sheet, f"Found: {said}." if said else "", BODY)
    if rows:
        blocks += table(sheet, _WIDTHS, rows, {"Episode", "Checked", "Remark"})
    else:
        nothing = "None was looked for." if findings.caveat else "No episode was found."
        blocks += paragraph(sheet, nothing, MUTED)
    if left_out:
        blocks += paragraph(sheet, f"Shorter episodes not listed: {', '.join(left_out)}.", MUTED)
    return blocks


def checked_words(episode: Episode) -> str:
    """Return who stands behind an episode."""
    if episode.source == "user":
        return "marked by a person"
    return "accepted by a person" if episode.checked else "not checked"


def _row(report: Report, findings: Findings, episode: Episode) -> list[str]:
    rate = None if episode.label == "pause" else episode_rate(findings, episode)
    return [
        describe(episode.label).words,
        report.moment(episode.start),
        format_duration(episode.duration),
        f"{rate:.0f} bpm" if rate else "",
        checked_words(episode),
        episode.text,
    ]
