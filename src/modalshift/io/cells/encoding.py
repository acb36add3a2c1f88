"""Decode a text file: as the user says, or as UTF-8, UTF-16, Windows-1252 or GB18030.

General detectors misjudge short tables of names (a Windows-1252 "Köln" is valid GBK), so the
choice between the two legacy encodings rests on what place names look like in each.
"""

import codecs
import itertools
import re
from typing import NamedTuple

from modalshift.model import InputError

#: The codec that each byte-order mark stands for. That of UTF-32 starts like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    "\ufeff".encode("gb18030"): "gb18030",
}
_UTF8_CHINESE = re.compile(rb"[\xe3-\xe9][\x80-\xbf]{2}")
#: Accented Latin letters and Chinese characters.
_NAME_LETTERS = re.compile("[\u00c0-\u017f\u4e00-\u9fff]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_HIGH_BYTES = re.compile(rb"[\x80-\xff]+")
#: An encoding is judged by the first so many bytes, and runs of bytes beyond ASCII.
_SAMPLE_BYTES = 200_000
_SAMPLE_RUNS = 1000
#: In UTF-16, a comma or a digit has a byte of 0. Text in other encodings has none.
_LEAST_SHARE_OF_ZEROS = 0.05
#: Text with so many valid letters of UTF-8 for each invalid byte is UTF-8, and damaged.
_LETTERS_PER_STRAY_BYTE = 3


class _Encoding(NamedTuple):
    """A codec, and its name for a notice if it is inferred."""

    codec: str
    inferred: str | None = None


_UTF8 = _Encoding("utf-8")
_WESTERN = _Encoding("cp1252", "Windows-1252")
_CHINESE = _Encoding("gb18030", "GB18030 (Chinese)")


def decode(
    data: bytes, beside: str | None = None, named: str | None = None
) -> tuple[str, str | None]:
    """The text, and the name of the encoding if it had to be inferred.

    ``beside`` is the encoding inferred for a neighbouring file, which settles doubtful cases.
    One that the user has ``named`` yields only to a byte-order mark.
    """
    if named and not data.startswith(tuple(_MARKS)):
        try:
            return data.decode(named), None
        except ValueError:
            raise InputError(f"is not in the encoding {named}; name another") from None
    for encoding in _likely_encodings(data, beside):
        try:
            text = data.decode(encoding.codec)
        except UnicodeDecodeError as error:
            # A stray byte in UTF-8 must not get all the other names read in a legacy encoding.
            if encoding is _UTF8 and _is_mostly_utf8(data):
                row = data.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"row {row} has a character that is not UTF-8; retype it, or give --encoding"
                ) from None
            continue
        if not _CONTROL.search(text, 0, _SAMPLE_BYTES):
            # Ctrl-Z is the end-of-file mark of some DOS-era exporters.
            return text.lstrip("\ufeff").rstrip("\x1a"), encoding.inferred
    raise InputError("is not a text table; save it as 'CSV UTF-8', or give --encoding")


def _likely_encodings(data: bytes, beside: str | None) -> list[_Encoding]:
    """The encodings to try, the likeliest first."""
    for mark, codec in _MARKS.items():
        if data.startswith(mark):
            return [_Encoding(codec)]
    sample = data[:_SAMPLE_BYTES]
    if sample.count(0) > _LEAST_SHARE_OF_ZEROS * len(sample):
        is_little_endian = sample[1::2].count(0) > sample[::2].count(0)
        return [_Encoding("utf-16-le" if is_little_endian else "utf-16-be", "UTF-16")]
    # A few GBK characters can pass for UTF-8, but never for Chinese in UTF-8.
    if beside == _CHINESE.inferred and not data.isascii() and not _UTF8_CHINESE.search(data):
        return [_CHINESE, _UTF8, _WESTERN]
    if _looks_chinese(data):
        return [_UTF8, _CHINESE, _WESTERN]
    return [_UTF8, _WESTERN, _CHINESE]


def _is_mostly_utf8(data: bytes) -> bool:
    text = data[:_SAMPLE_BYTES].decode(errors="replace")
    stray_bytes = max(text.count("\ufffd"), 1)
    return len(_NAME_LETTERS.findall(text)) >= _LETTERS_PER_STRAY_BYTE * stray_bytes


def _looks_chinese(data: bytes) -> bool:
    """Whether the bytes beyond ASCII are more like Chinese than like accented letters.

    Chinese takes two such bytes a character. Accents stand alone, or inside Latin words.
    """
    votes = 0
    for run in itertools.islice(_HIGH_BYTES.finditer(data), _SAMPLE_RUNS):
        length = len(run[0])
        before = data[max(run.start() - 1, 0) : run.start()]
        after = data[run.end() : run.end() + 1]
        is_in_latin_word = length == 2 and (before.islower() or after.islower())
        if length == 1 or is_in_latin_word:
            votes -= 1
        else:
            votes += length
    return votes > 0
