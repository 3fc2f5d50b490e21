"""Text files as people save them: any usual encoding, any line ending, perhaps gzipped."""

from __future__ import annotations

import codecs
import gzip
import zlib
from pathlib import Path

from evaluator.errors import InputError, Location, short_path, suggest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_file(path: Path, named_at: Location | None = None) -> Path:
    """The path, if a file is there. `named_at` is the place that asked for it."""
    if path.is_file():
        return path
    folder = path.parent
    beside = [each.name for each in folder.iterdir() if each.is_file()] if folder.is_dir() else []
    fix = suggest(path.name, beside, f"Put the file in {short_path(folder)}, or correct its name.")
    raise InputError(f"there is no file {short_path(path)}", named_at, fix=fix)


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    try:
        content = require_file(path).read_bytes()
        return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    except (OSError, EOFError, zlib.error) as error:
        fix = "Close any program that holds the file, or save it again."
        raise InputError(f"the file cannot be read: {error}", Location(path), fix=fix) from None


def decode(content: bytes, path: Path) -> str:
    """The text in `content`, with plain line feeds. `path` names it in an error."""
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError("this is not a text file", Location(path), fix="Save it as UTF-8 text.")


def read_text(path: Path) -> str:
    """A text file's content."""
    return decode(read_bytes(path), path)


def _encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    if content[1:2] == b"\0":
        return ["utf-16-le"]
    if content[:1] == b"\0":
        return ["utf-16-be"]
    return ["utf-8", "cp1252"]
