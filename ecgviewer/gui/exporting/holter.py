"""The Holter report: a long record in figures, a trend, its episodes and a few strips."""

from dataclasses import replace

from ecgviewer.analysis import Hrv, Rate, Summary, hrv, summarise
from ecgviewer.export.reports import STRIP
from ecgviewer.export.selection import LONGEST_REPORT
from ecgviewer.findings import EPISODE_LABELS, Findings
from ecgviewer.gui.exporting.episode_list import checked_words, episode_blocks
from ecgviewer.gui.exporting.report import Report, Sections
from ecgviewer.gui.exporting.sheet import BOLD, PLOT_WIDTH, SMALL, Block, Sheet, Style
from ecgviewer.gui.exporting.strips import strip_blocks
from ecgviewer.gui.exporting.text_blocks import (
    Line,
    column_width,
    columns,
    heading,
    sentences,
    table,
)
from ecgviewer.gui.exporting.trend import trend_block
from ecgviewer.gui.timefmt import format_duration
from ecgviewer.gui.widgets import present
from ecgviewer.review import ReportStrip
from ecgviewer.signals import Progress, progress_within

_LISTED_OF_A_KIND = 10
_ILLUSTRATED = ("VF", "VT", "pause", "AF", "SVT")
_LEAD_IN_S = 2.0
_FACT = Style(2.8)
_HOUR_WIDTHS = {
    "Hour from": 24,
    "Analysed": 26,
    **dict.fromkeys(("Beats", "Lowest", "Mean", "Highest", "V", "V couplets", "V runs"), 18),
    **dict.fromkeys(("S", "S couplets", "S runs"), 18),
    "AF": 17,
    "Pauses": 18,
}


def holter_sections(sheet: Sheet, report: Report, progress: Progress) -> Sections:
    """Return what makes each section of the report, by its name."""
    findings = present(report.findings)
    summary = summarise(findings, report.selection.record.start_time)
    trend = (
        f"Lead {findings.lead}. The line is the mean, and the band reaches from lowest to highest."
    )
    return {
        "summary": lambda: [_summary(sheet, report, summary)],
        "hrv": lambda: [_variability(sheet, hrv(findings))],
        "trend": lambda: [
            heading(sheet, "Heart rate", trend),
            trend_block(sheet, report, findings),
        ],
        "hours": lambda: [
            heading(sheet, "By hour", "Rates are in beats a minute."),
            *table(sheet, _HOUR_WIDTHS, [_hour(report, h) for h in summary.hours], {"Hour from"}),
        ],
        "episodes": lambda: episode_blocks(sheet, report, findings, _LISTED_OF_A_KIND),
        "strips": lambda: _strips(sheet, report, findings, summary, progress),
    }


def _facts(facts: dict[str, str]) -> list[Line]:
    return [Line(text, _FACT, label) for label, text in facts.items()]


def _summary(sheet: Sheet, report: Report, summary: Summary) -> Block:
    def at(rate: Rate | None) -> str:
        return f"{rate.bpm:.0f} bpm at {report.moment(rate.time)}" if rate else "–"

    def ectopic(name: str) -> dict[str, str]:
        share = f" ({summary.counts[name] / beats:.1%})" if beats else ""
        return {
            f"{name} beats": f"{summary.counts[name]:,}{share}",
            f"{name} couplets, runs": f"{summary.couplets[name]:,} and {summary.runs[name]:,}",
        }

    def episodes(label: str) -> str:
        longest, count = summary.longest(label), summary.episodes[label]
        return (
            f"{count:,}, longest {format_duration(longest.duration)}" if longest else "none found"
        )

    findings, beats = present(report.findings), sum(summary.counts.values())
    burden = "–" if summary.af_burden is None else f"{summary.af_burden:.1%}"
    record = {
        "Length": format_duration(summary.stop - summary.start),
        "Analysed": format_duration(summary.analysed_s),
        "Lowest rate": at(summary.lowest),
        "Mean rate": f"{summary.mean_rate:.0f} bpm" if summary.mean_rate else "–",
        "Highest rate": at(summary.highest),
    }
    typed = {
        "Beats": f"{beats:,}",
        **ectopic("V"),
        **ectopic("S"),
        "Q beats": f"{summary.counts['Q']:,}",
    }
    rhythms = {"AF burden": burden} | {label: episodes(label) for label in _ILLUSTRATED}
    rhythms["Pauses"] = rhythms.pop("pause")
    if findings.caveat:
        return columns(sheet, {f"Lead {findings.lead}": _facts(record | {"Beats": f"{beats:,}"})})
    return columns(
        sheet,
        {
            f"Lead {findings.lead}, {report.scope}": _facts(record),
            "Beats": _facts(typed),
            "Episodes": _facts(rhythms),
            "Checked by a person": _checked(sheet, summary),
        },
    )


def _checked(sheet: Sheet, summary: Summary) -> list[Line]:
    room = column_width(4)
    if not (summary.checked or summary.rejected or summary.corrected_beats):
        text = "Nothing. Every figure in this report is a model's, and nobody has checked it."
        return sentences(sheet, text, room, replace(BOLD, size=_FACT.size))
    total = summary.checked + summary.unchecked
    facts = {
        "Episodes": f"{summary.checked:,} of {total:,}",
        "Rejected": f"{summary.rejected:,} more",
        "Beats": f"{summary.corrected_beats:,} of {sum(summary.counts.values()):,}",
    }
    return [*_facts(facts), *sentences(sheet, "All else is a model's, unchecked.", room, SMALL)]


def _variability(sheet: Sheet, found: Hrv) -> Block:
    def figures(unit: str, decimals: int = 0, **values: float | None) -> dict[str, str]:
        return {k: "–" if v is None else f"{v:,.{decimals}f}{unit}" for k, v in values.items()}

    time = figures(" ms", SDNN=found.sdnn, RMSSD=found.rmssd) | figures("%", 1, pNN50=found.pnn50)
    bands = figures(" ms²", LF=found.lf, HF=found.hf) | figures("", 2, **{"LF/HF": found.lf_hf})
    basis = f"On {found.n_intervals:,} intervals between normal beats, outside AF. {found.note}"
    return columns(
        sheet,
        {
            "Heart rate variability": sentences(sheet, basis, column_width(4), SMALL),
            "Time domain": _facts(time),
            "Frequency domain": _facts(bands),
            "Poincaré plot": _facts(figures(" ms", SD1=found.sd1, SD2=found.sd2)),
        },
    )


def _hour(report: Report, hour: Summary) -> list[str]:
    rates = (hour.lowest and hour.lowest.bpm, hour.mean_rate, hour.highest and hour.highest.bpm)
    counts = [count[name] for name in "VS" for count in (hour.counts, hour.couplets, hour.runs)]
    typed = [
        *(f"{count:,}" for count in counts),
        "–" if hour.af_burden is None else f"{hour.af_burden:.0%}",
        f"{hour.episodes['pause']:,}",
    ]
    return [
        report.moment(hour.start),
        format_duration(hour.analysed_s),
        f"{sum(hour.counts.values()):,}",
        *("–" if rate is None else f"{rate:.0f}" for rate in rates),
        *(["–"] * len(typed) if present(report.findings).caveat else typed),
    ]


def _strips(
    sheet: Sheet, report: Report, findings: Findings, summary: Summary, progress: Progress
) -> list[Block]:
    chosen = [s for s in report.edits.strips if s.start < findings.stop and s.stop > findings.start]
    strips = chosen or _examples(summary, PLOT_WIDTH / report.paper.speed)
    remark = "Chosen by a person." if chosen else "Chosen automatically: the extremes of each kind."
    blocks = [heading(sheet, "Strips", remark)]
    for number, strip in enumerate(strips):
        stop = min(max(strip.stop, strip.start + 1), strip.start + LONGEST_REPORT)
        selection = replace(report.selection, start=strip.start, stop=stop)
        own = replace(report, kind=STRIP, omitted=frozenset(), selection=selection)
        stage = progress_within(progress, number / len(strips), (number + 1) / len(strips))
        title = f"{report.moment(strip.start)}  {strip.caption}"
        blocks += [_caption(sheet, title), *strip_blocks(sheet, own, stage, report.moment)]
    return blocks if strips else []


def _caption(sheet: Sheet, text: str) -> Block:
    return Block(5, lambda top: sheet.text(0, top + 4, text, BOLD), leads=True)


def _examples(summary: Summary, seconds: float) -> list[ReportStrip]:
    """Return a row of paper for the longest episode of each grave kind, and for each extreme."""
    starts = {}
    for label in _ILLUSTRATED:
        if episode := summary.longest(label):
            lead_in = max(_LEAD_IN_S, (seconds - episode.duration) / 2)
            facts = f"{format_duration(episode.duration)}, {checked_words(episode)}"
            starts[f"{EPISODE_LABELS[label].words}: the longest, {facts}"] = episode.start - lead_in
    for name, rate in (("Lowest", summary.lowest), ("Highest", summary.highest)):
        if rate:
            starts[f"{name} rate: {rate.bpm:.0f} bpm"] = rate.time - seconds / 2
    strips = []
    for caption, start in starts.items():
        first = max(summary.start, min(round(start), summary.stop - seconds))
        strips.append(ReportStrip(first, min(first + seconds, summary.stop), caption))
    return strips
