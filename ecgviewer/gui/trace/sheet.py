"""What the trace holds in each workspace: which rows, how many at once, and at what size."""

from ecgviewer.gui.state import Value, ViewerState
from ecgviewer.gui.trace.lanes import ROOMY_ROW, SNUG_ROW, STANDARD_GAIN, rows_that_fit
from ecgviewer.gui.trace.layouts import Channel, Montage, Row, every_channel, with_differences
from ecgviewer.records.record import Record

_MOST_ENLARGED = 4.0
_MOST_REDUCED = 0.6  # a 12-lead page shrinks this far so that its 10 s are seen whole
_ROW_WHEN_ENLARGED = 25.0  # mm that each row of Read keeps, at the standard gain


class TraceOptions:
    """The user's choices for the trace, other than paper and filters."""

    def __init__(self, state: ViewerState) -> None:
        self.all_leads = Value(state, True)
        self.other_channels = Value(state, False)
        self.montage = Value(state, Montage())
        """Read shows this, where the other workspaces follow the two switches above."""
        self.auto_gain = Value(state, True)
        """Whether the gain is halved, or halved twice, while the signal would be cut off."""
        self.fill_width = Value(state, True)
        """Whether the paper is enlarged for a record that is shorter than the trace is wide."""
        self.values = tuple(vars(self).values())


class Sheet:
    """The plan of the paper, made anew by `plan` whenever the choices or the size change."""

    def __init__(self, state: ViewerState, options: TraceOptions) -> None:
        self._state, self._options = state, options
        self._made_from: tuple[Record, set[str]] | None = None
        self.record: Record | None = None
        """The open record, with a lead for each difference that is shown."""
        self.analysed = ""
        self.rows: list[Row] = []
        self.rows_shown = 1
        self.magnification = 1.0
        self.page_span = state.page_span.value

    @property
    def analysed_row(self) -> int | None:
        """The first row that shows the analysed lead, if any does."""
        names = ([channel.name for channel in row if channel] for row in self.rows)
        return next((n for n, row in enumerate(names) if self.analysed in row), None)

    def plan(self, width: float, height: float, pixels_per_mm: float, gain: float) -> None:
        """Plan for paper of `width` by `height` px, at `gain` mm/mV."""
        state, record = self._state, self._state.record.value
        self.page_span = width / pixels_per_mm / state.paper.value.speed
        self.analysed, self.magnification = state.lead.value, 1.0
        if record is None:
            self.record, self._made_from, self.rows, self.rows_shown = None, None, [], 1
            return
        self.rows = self._rows(record)
        self._add_differences(record)
        in_columns, height_mm = any(len(row) > 1 for row in self.rows), height / pixels_per_mm
        if self._options.fill_width.value:
            room = height_mm * STANDARD_GAIN / state.paper.value.gain
            self._fill_width(record.duration, room, in_columns)
        in_spectra = state.workspace.value == "spectra"
        row_mm = ROOMY_ROW if in_spectra else SNUG_ROW
        fitting = rows_that_fit(len(self.rows), height_mm / self.magnification, gain, row_mm)
        self.rows_shown = len(self.rows) if in_columns else fitting

    def _rows(self, record: Record) -> list[Row]:
        options = self._options
        if self._state.workspace.value == "read":
            return options.montage.value.rows(record, self.analysed)

        def is_stacked(channel: Channel) -> bool:
            wanted = record.lead(channel.lead).is_ecg or options.other_channels.value
            return channel.lead == self.analysed or (options.all_leads.value and wanted)

        return [(channel,) for channel in every_channel(record) if is_stacked(channel)]

    def _add_differences(self, record: Record) -> None:
        # The same object for as long as it will do, or the curves would be read again.
        differences = [c for row in self.rows for c in row if c and c.minus]
        made_from = (record, {channel.name for channel in differences})
        if made_from != self._made_from:
            self._made_from, self.record = made_from, with_differences(record, differences)

    def _fill_width(self, duration: float, height_mm: float, in_columns: bool) -> None:
        wanted = self.page_span / duration if duration else 1.0
        most = _MOST_ENLARGED
        if self._state.workspace.value != "spectra":
            most = min(most, max(1.0, height_mm / len(self.rows) / _ROW_WHEN_ENLARGED))
        if (_MOST_REDUCED if in_columns else 1.0) <= wanted <= most:
            self.magnification, self.page_span = wanted, duration
        elif wanted > most:
            self.magnification, self.page_span = most, self.page_span / most
