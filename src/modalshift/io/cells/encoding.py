"""Decode a text file: as the user says, or as UTF-8, UTF-16, Windows-1252 or GB18030.

General detectors misjudge short tables of names (a Windows-1252 "Köln" is valid GBK), so the
choice between the two legacy encodings rests on what place names look like in each.
"""

import codecs
import re

from modalshift.model import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_UTF8, _WESTERN = ("utf-8", None), ("cp1252", "Windows-1252")
_CHINESE = "gb18030", "GB18030 (Chinese)"
_UTF8_CHINESE = re.compile(rb"[\xe3-\xe9][\x80-\xbf]{2}")
_NAME_LETTERS = re.compile("[\u00c0-\u017f\u4e00-\u9fff]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_HIGH_BYTES = re.compile(rb"[\x80-\xff]+")
_SAMPLE = 200_000


def decode(
    data: bytes, beside: str | None = None, named: str | None = None
) -> tuple[str, str | None]:
    """The text, and the name of the encoding if it had to be inferred.

    ``beside`` is the encoding inferred for a neighbouring file, which settles doubtful cases.
    One that the user has ``named`` yields only to a byte-order mark.
    """
    if named and not data.startswith(tuple(mark for mark, _ in _MARKS)):
        try:
            return data.decode(named), None
        except ValueError:
            raise InputError(f"is not in the encoding {named}; name another") from None
    for encoding, inferred in _candidates(data, beside):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8" and _is_mostly_utf8(data):
                row = data.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"row {row} has a character that is not UTF-8; retype it, or give --encoding"
                ) from None
            continue
        if not _CONTROL.search(text, 0, _SAMPLE):
            # Ctrl-Z is the end-of-file mark of some DOS-era exporters.
            return text.lstrip("\ufeff").rstrip("\x1a"), inferred
    raise InputError("is not a text table; save it as 'CSV UTF-8', or give --encoding")


def _candidates(data: bytes, beside: str | None) -> list[tuple[str, str | None]]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [(encoding, None)]
    sample = data[:_SAMPLE]
    if 20 * sample.count(0) > len(sample):
        little_endian = sample[1::2].count(0) > sample[::2].count(0)
        return [("utf-16-le" if little_endian else "utf-16-be", "UTF-16")]
    # A few GBK characters can pass for UTF-8, but never for Chinese in UTF-8.
    if beside == _CHINESE[1] and not data.isascii() and not _UTF8_CHINESE.search(data):
        return [_CHINESE, _UTF8, _WESTERN]
    return [_UTF8, _CHINESE, _WESTERN] if _looks_chinese(data) else [_UTF8, _WESTERN, _CHINESE]


def _is_mostly_utf8(data: bytes) -> bool:
    """A stray byte in UTF-8 must not get all the other names read in a legacy encoding."""
    text = data[:_SAMPLE].decode(errors="replace")
    return len(_NAME_LETTERS.findall(text)) >= 3 * max(text.count("\ufffd"), 1)


def _looks_chinese(data: bytes) -> bool:
    """Chinese takes two high bytes a character. Accents stand alone, or inside Latin words."""
    votes = 0
    for count, run in enumerate(_HIGH_BYTES.finditer(data)):
        before, after = data[max(run.start() - 1, 0) : run.start()], data[run.end() : run.end() + 1]
        length = run.end() - run.start()
        in_latin_word = length == 2 and (before.islower() or after.islower())
        votes += -1 if length == 1 or in_latin_word else length
        if count == 1000:
            break
    return votes > 0
