from pathlib import Path

import pytest

from pipeplan import Context, File, InputError

WESTERN, KOREAN = "Allée du Château;Mühle;ESTAÇÃO", "배수관 1;중앙로"


def read(data, encoding=None):
    Path("f").write_bytes(data)
    context = Context()
    return context.read_text(File(file="f", encoding=encoding)), context.warnings


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_reads_the_same_with_no_warning(encoding, end):
    text = f"id;name\n1;{WESTERN}\n2;{KOREAN}\n"
    assert read(text.replace("\n", end).encode(encoding)) == (text, [])


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        (WESTERN, "cp1252"),
        ("ESTAÇÃO", "cp1252"),
        (KOREAN, "cp949"),
        ("ulica Główna;Łąkowa", "cp1250"),
        ("улица Центральная;водопровод главный", "cp1251"),
    ],
)
def test_code_pages_are_told_apart_and_reported(words, encoding):
    text = f"id;name\n1;{words}\n"
    got, warnings = read(text.encode(encoding))
    assert got == text
    assert encoding in warnings[0]


def test_a_named_encoding_is_not_second_guessed():
    assert read("Šťastná".encode("cp1250"), "cp1250") == ("Šťastná", [])


def test_a_binary_file_is_refused():
    with pytest.raises(InputError, match="not a text file"):
        read(b"PK\x03\x04\x00\x00\x08 and some more bytes that are not zero")


def test_one_stray_byte_does_not_garble_a_utf8_file():
    text, warnings = read("Mühle;".encode() + b"5\xb0")
    assert (text, len(warnings)) == ("Mühle;5°", 1)
