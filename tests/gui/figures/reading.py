"""Reading exported figures back."""

from xml.etree import ElementTree

import numpy as np
from PyQt6.QtGui import QImage


def svg_texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).iter() if node.tag.endswith("text")]


def rgb(image):
    """Return an image as (row, column, RGB)."""
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    flat = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    return flat.reshape(image.height(), image.width(), 4)[..., :3].astype(int)
