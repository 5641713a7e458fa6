"""A layer's text, in the encoding that its .cpg file, its .dbf or else its own bytes tell."""

import codecs
import re
from collections.abc import Iterable
from typing import Any

from pipeplan import Context, TableFile

# The 30th byte of a .dbf, by code page. 0x57 is left out, since it means "this computer's".
_LANGUAGE_BYTES = {
    "cp437": "01 09 0b 0d 0f 11 15 18 19 1b",
    "cp737": "6a 86",
    "cp850": "02 0a 0e 10 12 14 16 1a 1d 25 37",
    "cp852": "1f 22 23 40 64 87",
    "cp857": "6b 88",
    "cp860": "24",
    "cp861": "67",
    "cp863": "1c 6c",
    "cp865": "08 17 66",
    "cp866": "26 65",
    "cp874": "50 7c",
    "cp932": "13 7b",
    "cp949": "4e 79",
    "cp950": "4f 78",
    "cp1250": "c8",
    "cp1251": "c9",
    "cp1252": "03 58 59",
    "cp1253": "cb",
    "cp1254": "ca",
    "cp1255": "7d",
    "cp1256": "7e",
    "cp1257": "cc",
    "gb18030": "4d 7a",
    "mac-cyrillic": "96",
    "mac-latin2": "97",
    "mac-roman": "04",
}
_WINDOWS_NUMBERS = {"20866": "koi8-r", "21866": "koi8-u", "51949": "cp949", "54936": "gb18030"}
# Files that name the first are often in the second, which holds all of it.
_WIDER = {"euc_kr": "cp949", "gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932"}
_MANY_BYTES = ("utf-8", "cp949", "gb18030", "cp932", "cp950", "big5", "euc_jp")


def stated_encoding(cpg: bytes, dbf: bytes, file: str, context: Context) -> str | None:
    """The encoding that a shapefile's parts name, if they name one."""
    name = re.sub(rb"[^!-~ ]", b"", cpg[:100]).decode().strip()
    if byte := re.fullmatch(r"LDID/(\d{1,3})", name, re.I):
        return _of_language(int(byte[1]))
    if name and (encoding := _encoding_named(name)):
        return encoding
    if name:
        context.warn(
            f"{file}: its .cpg file says '{name}', which is no known code page. If names look "
            'wrong, give the file its own, as encoding = "cp1250".'
        )
    return _of_language(dbf[29]) if dbf[29:] else None


def _of_language(byte: int) -> str | None:
    return next((page for page, its in _LANGUAGE_BYTES.items() if f"{byte:02x}" in its), None)


def _encoding_named(name: str) -> str | None:
    """GIS programs write 1252, ANSI 1252, CP1252, 88591, 65001 and more."""
    name = re.sub(r"^(ansi|oem|win(dows)?|cp|ms|ibm|iso)[\W_]*(?=\d)", "", name.lower())
    if part := re.fullmatch(r"8859[\W_]*(\d+)|2859(\d)", name):
        name = f"iso8859-{part[1] or part[2]}"
    elif name.isdecimal():
        name = _WINDOWS_NUMBERS.get(name, f"cp{name}")
    try:
        name = codecs.lookup(name).name.removesuffix("-sig")
        # Python also knows names, such as "hex" and "utf-16", that no .dbf can be in.
        is_a_code_page = b"a+\\x".decode(name) == "a+\\x" and b"\xe9".decode(name, "replace")
    except (LookupError, ValueError):
        return None
    return _WIDER.get(name, name) if is_a_code_page and name != "ascii" else None


def decoded(
    rows: list[list[Any]], stated: str | None, source: TableFile, context: Context
) -> list[list[Any]]:
    """Rows that were read as Latin-1, which keeps every byte, in their true encoding."""
    cells = {c for row in rows for c in row if isinstance(c, str) and not c.isascii()}
    texts = {cell: cell.encode("latin-1") for cell in sorted(cells)}
    if not texts:
        return rows
    encoding = _encoding_of(list(texts.values()), stated, source, context)
    if encoding is None:
        guessed = context.read_text(source, b"\x1f".join(texts.values())).split("\x1f")
        known = dict(zip(texts, guessed, strict=False))
    else:
        known = {cell: _less_a_cut_letter(data, encoding) for cell, data in texts.items()}
        cut = {c for c, data in texts.items() if "\ufffd" in data.decode(encoding, "replace")}
        which = (
            f"'{known[cell][:40]}' in {f'feature {number}' if number else 'the header'}"
            for number, row in enumerate(rows if cut else ())
            for cell in row
            if isinstance(cell, str) and cell in cut
        )
        problem = f"with a letter that is cut short or is not {encoding}"
        context.note(source.file, "cell", problem, which, "read without it")
    return [[known.get(c, c) if isinstance(c, str) else c for c in row] for row in rows]


def _less_a_cut_letter(data: bytes, encoding: str) -> str:
    """A field holds so many bytes, and may end in the middle of a letter."""
    return data.decode(encoding, "replace").rstrip("\ufffd")


def _fits(texts: Iterable[bytes], encoding: str) -> bool:
    """Whether most of them read as whole letters beyond ASCII, but for a cut one at the end."""
    read = [_less_a_cut_letter(data, encoding) for data in texts]
    wrong = sum("\ufffd" in text for text in read)
    return sum(not text.isascii() for text in read) > 4 * wrong


def _is_only_cut(texts: Iterable[bytes], encoding: str) -> bool:
    """Whether there is nothing to judge by, as the only letters beyond ASCII were cut."""
    return all(data.decode(encoding, "replace")[:-1].isascii() for data in texts)


def _encoding_of(
    texts: list[bytes], stated: str | None, source: TableFile, context: Context
) -> str | None:
    """None if it is to be read as any text file is: as the study says, or else by a guess."""
    if source.encoding:
        named = _encoding_named(source.encoding)
        return named if named and (_fits(texts, named) or _is_only_cut(texts, named)) else None
    if stated and stated in _MANY_BYTES and _fits(texts, stated):
        return stated
    # Other text is hardly ever sound UTF-8 by chance, whatever the file says of itself.
    if _fits(texts, "utf-8"):
        if stated:
            context.warn(f"{source.file} says that it is in {stated}, but is read as UTF-8.")
        return "utf-8"
    if stated and (_fits(texts, stated) or _is_only_cut(texts, stated)):
        return stated
    # A cut letter would hide the encodings that have several bytes to a letter.
    whole = b"\x1f".join(data for data in texts if not _may_be_cut(data))
    text = Context().read_text(source, whole)
    for encoding in _MANY_BYTES[1:]:
        if whole and whole.decode(encoding, "replace") == text and _fits(texts, encoding):
            context.read_text(source, whole)  # which says what was guessed
            return encoding
    return None


def _may_be_cut(data: bytes) -> bool:
    return (len(data) - len(data.rstrip(bytes(range(128, 256))))) % 2 == 1
