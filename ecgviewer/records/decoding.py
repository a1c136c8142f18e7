"""Bytes to text, in whichever encoding a device or a spreadsheet chose."""

import codecs
import re
from contextlib import suppress

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Code pages agree on digits and differ on words, so the words that matter pick the page.
_TELLTALES = (
    ("utf-8", "[µμ]V"),
    ("cp1252", "µ[Vvs]"),
    ("cp1251", "(?i)экг|время|мк?в\\b|отведение"),
    ("cp932", "心電|時間|μV"),
    ("gbk", "心电|时间|μV"),
    ("cp949", "심전도|시간"),
    ("cp1253", "μV|ΗΚΓ"),
    ("cp850", "µ[Vv]"),
)


def decode(raw: bytes, *, partial: bool = False) -> str:
    """Decode by byte-order mark, else as UTF-16 or UTF-8, else as a legacy code page.

    With `partial`, `raw` is the start of a file and may end inside a character.
    """
    decoder = codecs.getincrementaldecoder(encoding_of(raw, partial=partial))("replace")
    return decoder.decode(raw, final=not partial).lstrip("\ufeff")


def encoding_of(raw: bytes, *, partial: bool = False) -> str:
    """Return the name of the encoding that `decode` would use."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:4096]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > max(len(head) / 4, 4 * head[others::2].count(0)):
            return encoding
    with suppress(UnicodeDecodeError):
        codecs.getincrementaldecoder("utf-8")().decode(raw, final=not partial)
        return "utf-8"
    for encoding, words in _TELLTALES:
        if re.search(words, head.decode(encoding, "replace")):
            return encoding
    return "cp1252"


def looks_like_text(head: bytes) -> bool:
    """Whether the first bytes of a file are text, in any encoding."""
    text = decode(head, partial=True).rstrip("\0\x1a")
    odd = sum(not (c.isprintable() or c.isspace()) or c == "\ufffd" for c in text)
    return odd <= max(2, len(text) / 100) and odd < len(text) / 4
