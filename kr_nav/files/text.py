"""Decode a text file, whichever editor or spreadsheet saved it."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

from kr_nav.errors import InputError

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
BLOCK = 2**18  # characters
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")


class NotText(InputError):
    pass


def read_text(path: Path) -> str:
    """The file's text, with plain newlines and spaces and no byte-order mark."""
    return "".join(read_blocks(path))


def read_blocks(path: Path) -> Iterator[str]:
    """The same in whole lines, about `BLOCK` characters at a time."""
    try:
        with path.open("rb") as data:
            # Names and numbers are ASCII, so a legacy code page can only differ in text that is never used.
            file = io.TextIOWrapper(data, _encoding(data.peek(4)), errors="replace")
            while text := file.read(BLOCK):
                text += file.readline()
                if "\0" in text or len(_BINARY.findall(text[:1000])) > 10:
                    raise NotText(f"{path}: this is not a text file; save it as CSV or YAML, in UTF-8")
                yield _plain(text)
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or 'cannot be read').lower()}; check the path") from None


def _encoding(start: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return encoding


def _plain(text: str) -> str:
    text = text.rstrip("\x1a")
    if text.isascii():
        return text
    for odd, plain in (("\ufeff", ""), ("\xa0", " "), ("\u2212", "-")):
        text = text.replace(odd, plain)
    # A code page can also decode to control characters, which YAML refuses even in a comment.
    return re.sub("[\x80-\x9f]", "\ufffd", text)
