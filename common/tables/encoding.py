"""Decodes the bytes of a text file, guessing its encoding where the file does not show it."""

import codecs
import re
import unicodedata
from itertools import islice
from pathlib import Path

import numpy as np
from charset_normalizer import from_bytes

from ..errors import InputError

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# The byte pairs of each East Asian code page's everyday characters. Korean's lie within the
# Chinese ranges, so it comes first.
_EVERYDAY = {
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1-\xc6][\x40-\x7e\xa1-\xfe]",
    "big5hkscs": rb"[\xa1-\xc6][\x40-\x7e\xa1-\xfe]",
    "cp932": rb"[\x81-\x98][\x40-\xfc]",
}
_OTHER_SCRIPTS = [*_EVERYDAY, "cp874", "cp1251", "cp1253", "cp1255", "cp1256"]
_SAMPLE_LINES = 3000


def decode(
    data: bytes, name: str, encoding: str | None = None, first_line: int = 1
) -> tuple[str, str]:
    """The text of a file, or of its lines from `first_line`, and the encoding taken.

    A byte-order mark decides, then `encoding`, then UTF-8 if it fits. Otherwise the code page is
    a guess, which the caller should report: an encoding that does not start with `utf`.
    A few stray bytes in UTF-8 become U+FFFD.
    """
    taken = marked_encoding(data) or encoding or evident_encoding(data) or guess_encoding(data)
    check_encoding(taken)
    try:
        text = data.decode(taken, "replace" if _has_stray_bytes(data, taken) else "strict")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + first_line
        raise InputError(
            f"{name} is not {taken} text (line {line}); set the encoding that it was saved in."
        ) from None
    # DOS programs end a file with Ctrl-Z, and joined files keep each part's mark.
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError(f"{name} is not a text file.")
    # macOS may store é as two characters, which would match no id or name from elsewhere.
    return unicodedata.normalize("NFC", text), taken


def is_plain_utf8(data: bytes) -> bool:
    """Whether `decode` would change nothing. Combining accents begin at the byte 0xCC."""
    if b"\x00" in data or np.frombuffer(data, np.uint8).max(initial=0) >= 0xCC:
        return False
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return not data.endswith(b"\x1a")


def check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(
            f"There is no text encoding called {encoding!r}; try utf-8, cp1252, big5 or shift_jis.",
            "encoding",
        ) from None


def evident_encoding(data: bytes) -> str | None:
    """The Unicode encoding that the bytes themselves show, or None for a code page."""
    if marked := marked_encoding(data):
        return marked
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "utf-8" if _has_stray_bytes(data, "utf-8") else None
    return "utf-8"


def guess_encoding(data: bytes) -> str:
    """The likeliest code page of text that is not Unicode."""
    cells = dict.fromkeys(re.findall(rb'[^\r\n,;\t"]+', _lines_beyond_ascii(data)))
    sample = b" ".join(cell for cell in cells if not cell.isascii())
    if not _looks_latin(sample):
        # Detectors are trained on prose, and confuse these on a short list of place names.
        likeliest = max(_EVERYDAY, key=lambda encoding: _everyday_share(sample, encoding))
        if _everyday_share(sample, likeliest) > 0.8:
            return likeliest
        if match := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS, threshold=1.0).best():
            return match.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"


def marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    head = data[:200]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > len(head) / 4 > head[others::2].count(0):
            return encoding
    return None


def _has_stray_bytes(data: bytes, encoding: str) -> bool:
    """Whether this is UTF-8 but for a few bytes, as when a name was cut in mid-character."""
    if encoding != "utf-8" or data.isascii():
        return False
    text = data.decode(encoding, errors="replace")
    strays = text.count("\ufffd")
    return strays > 0 and len(text) - len(text.encode("ascii", "ignore")) > 4 * strays


def _lines_beyond_ascii(data: bytes) -> bytes:
    lines = (line for line in data.splitlines() if not line.isascii())
    return b"\n".join(islice(lines, _SAMPLE_LINES))


def _everyday_share(sample: bytes, encoding: str) -> float:
    if "\ufffd" in sample.decode(encoding, errors="replace"):
        return 0.0
    pairs = re.findall(rb"[\x80-\xff].?", sample)
    return sum(bool(re.fullmatch(_EVERYDAY[encoding], pair)) for pair in pairs) / len(pairs)


def _looks_latin(sample: bytes) -> bool:
    """Whether the bytes beyond ASCII are accents within words, rather than whole words.

    Statistical detectors often take a few accents for Chinese or Cyrillic.
    """
    words = [word for word in re.findall(rb"[A-Za-z\x80-\xff]{2,}", sample) if not word.isascii()]
    letters = b"".join(words)
    high = sum(byte > 127 for byte in letters)
    has_foreign_run = re.search(rb"[\x80-\xff]{2}|[\x80-\xbf]\S[\x80-\xff]", sample)
    return high < 0.5 * len(letters) or not has_foreign_run


def read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    text, _ = decode(data, path.name)
    return text.replace("\r\n", "\n").replace("\r", "\n")
