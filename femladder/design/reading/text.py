"""From the bytes that an editor saved to text."""

import codecs
import re
from pathlib import Path

from femladder._errors import InputError

MAX_FILE_BYTES = 1_000_000

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# UTF-8 is among them for a file with a few bytes pasted in from elsewhere.
_CODE_PAGES = ("cp1252", "utf-8", "cp850", "mac_roman")
# A symbol counts only where a design would have it: one code page's ü is another's ³.
_SYMBOLS = re.compile(r"[0-9] ?(?:µm|°)|(?<!\w)±[0-9]|(?:N|lbf?|in|Pa)·[mil]|m[²³](?!\w)", re.IGNORECASE)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the file: {cause}. Give the path of a TOML design file.") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than a design can be ({MAX_FILE_BYTES:,} bytes).")
    return decode(data)


def decode(data: bytes) -> str:
    """The text, with Unix line ends and plain spaces."""
    declared = _declared_encoding(data)
    try:
        text = data.decode(declared or "utf-8")
    except UnicodeDecodeError:
        if declared:
            raise InputError(f"the file starts as {declared.upper()} but is not; save it as UTF-8.") from None
        text = _legacy_text(data)
    if "\0" in text:
        raise InputError("the file is not text. A design is a TOML file; save it as UTF-8.")
    text = re.sub("[\ufeff\u200b]", "", re.sub("\r+\n?", "\n", text))
    return re.sub("[\xa0\u2007\u2009\u202f]", " ", text).rstrip("\x1a")


def _declared_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # TOML starts with an ASCII character, whose other byte in UTF-16 is zero.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(b"\0", 0, 2))


def _legacy_text(data: bytes) -> str:
    """The reading with the most symbols of a design. In a wrong one, the strict readers refuse the unit."""
    readings = (data.decode(page, errors="replace") for page in _CODE_PAGES)
    return max(readings, key=lambda text: len(_SYMBOLS.findall(text)))
