"""The icon in each system's format, all drawn from the one SVG."""

from pathlib import Path

from PIL import Image
from PyQt6.QtGui import QImage, QPainter
from PyQt6.QtSvg import QSvgRenderer

from product import ICON


def write_icon(path: Path, size: int) -> Path:
    """Write a .png of `size` pixels, or an .ico or .icns with all usual sizes up to it."""
    image = QImage(size, size, QImage.Format.Format_RGBA8888)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.frombytes("RGBA", (size, size), image.constBits().asstring(4 * size * size)).save(path)
    return path
