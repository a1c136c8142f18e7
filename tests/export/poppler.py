"""Reads PDFs with Poppler, which shares no code with Qt."""

import io
import os
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

PIXELS_PER_MM = 10


def _run(*command):
    if not shutil.which(command[0]):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{command[0]} is not installed")
    return subprocess.run(command, check=True, capture_output=True).stdout


def text_of(path):
    return " ".join(_run("pdftotext", "-raw", path, "-").decode().split())


def first_page(path):
    """Return the page as (row, column, RGB)."""
    dpi = f"{25.4 * PIXELS_PER_MM:g}"
    return np.asarray(Image.open(io.BytesIO(_run("pdftoppm", "-r", dpi, "-l", "1", path))))
