"""A figure or a panel as the bytes of an SVG, a PDF or a PNG."""

import re
from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import QBuffer, QMarginsF, QPoint, QRectF, QSize, QSizeF, Qt
from PyQt6.QtGui import QColor, QFont, QFontInfo, QImage, QPageSize, QPainter, QPdfWriter
from PyQt6.QtSvg import QSvgGenerator
from PyQt6.QtWidgets import QWidget

from ecgviewer import __version__
from ecgviewer.errors import EcgError
from ecgviewer.export.targets import check_target, export_path
from ecgviewer.gui.figure_layout import Layout, printable
from ecgviewer.gui.figure_painter import FigurePainter
from ecgviewer.gui.figure_parts import Figure
from ecgviewer.gui.figures.page import MM_PER_INCH, Page
from ecgviewer.gui.fonts import FAMILY
from ecgviewer.gui.theme import LIGHT, Theme
from ecgviewer.gui.widgets import present, small_font
from ecgviewer.records import Record

FORMATS = {".svg": "SVG", ".pdf": "PDF", ".png": "PNG"}

_UNITS_PER_INCH = 1440  # fine enough for a font's size to be a whole number of them
_SOFTWARE = f"ECG Viewer {__version__}"


def figure_bytes(figure: Figure, page: Page, suffix: str, theme: Theme = LIGHT) -> bytes:
    """Return `figure` in the format that `suffix` names. Any thread may call this."""
    page, font = page.suited_to(figure), QFont(FAMILY)
    font.setPixelSize(round(page.font_size / 72 * _UNITS_PER_INCH))
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setFeature(present(QFont.Tag.fromString("liga")), 0)  # a search must find "filter"
    layout = Layout(figure, QSizeF(*page.pixels(_UNITS_PER_INCH)), font)
    if not layout.cells:
        size = "{:g} × {:g} mm".format(*page.size)
        raise EcgError(f"{size} is too small for this figure; enlarge it, or use a smaller font.")

    def paint(painter: QPainter) -> None:
        FigurePainter(painter, layout, theme, page.dpi / _UNITS_PER_INCH).paint()

    contents = _encode(paint, page, _UNITS_PER_INCH, suffix, figure.caption, theme)
    return _joined_lines(contents) if suffix == ".svg" else contents


def widget_bytes(panel: QWidget, caption: str, page: Page, suffix: str, theme: Theme) -> bytes:
    """Return a panel as it would look on a screen of the page's shape. For the GUI thread only."""
    if not panel.isVisible():
        raise EcgError("That panel is hidden. Show it, and then export it.")
    dpi, font = panel.logicalDpiX(), small_font(panel)
    room, geometry = QSizeF(*page.pixels(dpi)), panel.geometry()
    zoom = page.font_size / 72 * dpi / QFontInfo(font).pixelSize()
    line = 1.8 * QFontInfo(font).pixelSize()

    def paint(painter: QPainter) -> None:
        # A panel that cannot shrink so far is drawn smaller.
        painter.scale(
            *[min(room.width() / panel.width(), room.height() / (panel.height() + line))] * 2
        )
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        QWidget.render(panel, painter, QPoint(), flags=QWidget.RenderFlag.DrawChildren)
        painter.setFont(font)
        painter.setPen(QColor(theme.muted))
        foot = QRectF(6, panel.height(), panel.width() - 12, line)
        painter.drawText(foot, Qt.AlignmentFlag.AlignVCenter, printable(caption))

    wanted = (room / zoom - QSizeF(0, line)).toSize()
    try:
        if not panel.isWindow():
            panel.resize(wanted.expandedTo(panel.minimumSizeHint()))
        return _encode(paint, page, dpi, suffix, caption, theme)
    finally:
        if not panel.isWindow():
            panel.setGeometry(geometry)


def write_figure(path: Path, record: Record, contents: bytes) -> None:
    check_target(path, record, list(FORMATS))
    with export_path(path, record) as scratch:
        scratch.write_bytes(contents)


def _encode(
    paint: Callable[[QPainter], object],
    page: Page,
    units: int,
    suffix: str,
    text: str,
    theme: Theme,
) -> bytes:
    """`paint` draws in `units` to the inch. `text` describes the figure in the file's metadata."""
    buffer, size, text = QBuffer(), QSize(*page.pixels(units)), printable(text)
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    device: QSvgGenerator | QPdfWriter | QImage
    if suffix == ".svg":
        device = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        device.setOutputDevice(buffer)
        device.setResolution(units)
        device.setSize(size)
        device.setViewBox(QRectF(0, 0, size.width(), size.height()))
        device.setTitle(text)
        device.setDescription(f"Made with {_SOFTWARE}")
    elif suffix == ".pdf":
        device = QPdfWriter(buffer)
        device.setResolution(units)
        exact = QPageSize.SizeMatchPolicy.ExactMatch
        device.setPageSize(QPageSize(QSizeF(*page.size), QPageSize.Unit.Millimeter, "", exact))
        device.setPageMargins(QMarginsF())
        device.setTitle(text)
        device.setCreator(_SOFTWARE)
    else:
        device = QImage(*page.pixels(page.dpi), QImage.Format.Format_RGB32)
        if device.isNull():
            raise EcgError("There is not enough memory for this figure; lower its size or dpi.")
        device.fill(QColor(theme.panel))
    with QPainter(device) as painter:
        if isinstance(device, QImage):
            painter.scale(page.dpi / units, page.dpi / units)
        painter.fillRect(0, 0, size.width(), size.height(), QColor(theme.panel))
        paint(painter)
    if isinstance(device, QImage):
        per_metre = round(page.dpi / MM_PER_INCH * 1000)
        device.setDotsPerMeterX(per_metre)
        device.setDotsPerMeterY(per_metre)
        device.setText("Software", _SOFTWARE)
        device.setText("Description", text)
        device.save(buffer, "PNG")
    contents = buffer.data().data()
    return _portable_svg(contents, page) if suffix == ".svg" else contents


def _joined_lines(svg: bytes) -> bytes:
    """Qt starts a new element wherever Greek and Latin letters meet; an editor wants one a line."""
    line = rb'(<text [^>]* y="([^"]*)"[^>]*>[^<]*)</text>\s*<text [^>]* y="\2"[^>]*>'
    joins = 1
    while joins:
        svg, joins = re.subn(line, rb"\1", svg)
    return svg


def _portable_svg(svg: bytes, page: Page) -> bytes:
    """Give the exact size, and other fonts to fall back on where ours is missing."""
    size = '<svg width="{:g}mm" height="{:g}mm"'.format(*page.size).encode()
    svg = re.sub(rb'<svg width="[^"]*" height="[^"]*"', size, svg, count=1)
    return re.sub(rb'font-family="([^"]*)"', rb'font-family="\1, Verdana, sans-serif"', svg)
