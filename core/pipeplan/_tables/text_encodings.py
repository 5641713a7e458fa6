"""Bytes to text, however the file was saved."""

import codecs
import re
from collections.abc import Callable

from pipeplan._base.errors import Fault, InputError
from pipeplan.wording import some

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")
# The first bytes of a letter, after a whole one and at the end of a cell.
_CUT = re.compile(r'(?<=[^\0-\x7f\udc80-\udcff])[\udcc2-\udcf4][\udc80-\udcbf]*(?=[\s,;|"]|$)')
_NON_LATIN = ["cp949", "gb18030", "cp932", "big5", "cp1251", "cp1253", "cp1255", "cp1256"]


def decode(data: bytes, file: str, warn: Callable[[str], None], encoding: str | None) -> str:
    """The text, with `\\n` line ends and no marks or padding. A guessed code page is reported."""
    encoding = encoding or _unicode_encoding(data)
    if encoding is None and _nearly_utf8(data):
        data, encoding = _mended(data, file, warn).encode(), "utf-8"
    elif encoding is None:
        encoding = _code_page(data)
        warn(
            f"{file} is not Unicode and was read as {encoding}. "
            "If names look wrong, save it as UTF-8."
        )
    try:
        text = data.decode(encoding)
    except (UnicodeError, LookupError):
        cause = f"the file cannot be read as {encoding}"
        raise InputError(Fault(cause, "Save it again as UTF-8 text.", file)) from None
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(Fault("this is not a text file", "Save it as plain text.", file))
    text = text.replace("\r\n", "\n") if "\r\r" not in text else text  # the usual case, quickly
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data.rstrip(b"\0")[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8" if _reads_as(data, "utf-8") else None


def _nearly_utf8(data: bytes) -> bool:
    text = data.decode(errors="surrogateescape")
    return 2 * len(_STRAY.findall(text)) <= len(re.findall(r"[^\0-\x7f]", text))


def _mended(data: bytes, file: str, warn: Callable[[str], None]) -> str:
    text = data.decode(errors="surrogateescape")
    if cut := [n for n, line in enumerate(text.split("\n"), 1) if _CUT.search(line)]:
        warn(f"{file}: a letter that is cut short is left out, on line {some(cut)}.")
    text, strays = _STRAY.subn(lambda m: chr(ord(m[0]) - 0xDC00), _CUT.sub("", text))
    if strays:
        warn(f"{file} is UTF-8 but for a few bytes, which were read as Latin-1.")
    return text


def _reads_as(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _code_page(data: bytes) -> str:
    # Our files are nearly all ASCII, which misleads a statistical detector. So first tell
    # accents (a byte or two inside a Latin word) from other scripts (runs of high bytes).
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data)[:2000]
    sample = b" ".join(words)
    high = sum(byte > 127 for byte in sample)
    accents = high < 0.5 * sum(map(len, words)) or high < 1.5 * len(words)
    if _reads_as(data, "cp949") and _is_korean(sample, accents):
        return "cp949"
    if not accents:
        from charset_normalizer import from_bytes

        for match in from_bytes(sample, cp_isolation=_NON_LATIN):
            if _reads_as(data, match.encoding):
                return match.encoding
    # In Windows-1252 these bytes are signs such as ³ and ¹, which no word has inside it.
    central = re.search(rb"[\xa3\xa5\xaf\xb3\xb9\xbf\x8d\x8f\x9d\x9f][a-z]", sample)
    pages = ("cp1250", "cp1252") if central else ("cp1252", "cp1250")
    return next((page for page in pages if _reads_as(data, page)), "latin-1")


def _is_korean(sample: bytes, accents: bool) -> bool:
    # The common syllables of KS X 1001. Two accented capitals in a row can look like one.
    rest = re.sub(rb"[\xb0-\xc8\xa1-\xa7][\xa1-\xfe]", b"", sample)
    syllables = re.search(rb"(?:[\xb0-\xc8][\xa1-\xfe]){2}", sample)
    nearly_all = sum(byte > 127 for byte in rest) <= 0.05 * sum(byte > 127 for byte in sample)
    return nearly_all and (bool(syllables) or not accents)
