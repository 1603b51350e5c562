"""A whole run in one `.zhrun` file: a line of JSON for the version, then one for each record.

The file is written with gzip, whose checksum catches a damaged copy. It also reads unpacked.
"""

import gzip
import io
import json
import zlib
from collections.abc import Iterator
from pathlib import Path

from ...calculus.errors import InputError, TooLarge
from ...calculus.files import writing
from ...calculus.limits import MAX_FILE_BYTES
from .records import Record

FORMAT, VERSION = "zhx-run", 2


def write_archive(records: Iterator[Record], path: str | Path) -> None:
    with writing(path) as raw, gzip.GzipFile("", "wb", 6, raw, mtime=0) as file:
        file.write(json.dumps({"format": FORMAT, "version": VERSION}).encode() + b"\n")
        for record in records:
            file.write(json.dumps(record, separators=(",", ":")).encode() + b"\n")


def read_archive(path: str | Path) -> Iterator[Record]:
    source, line = str(path), 0
    try:
        with Path(path).open("rb") as raw:
            head = raw.peek(2)[:2]
            stream = gzip.GzipFile(fileobj=raw) if head == b"\x1f\x8b" else raw
            encoding = "utf-16" if head in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
            file = io.TextIOWrapper(stream, encoding)
            for line, text in enumerate(iter(lambda: file.readline(MAX_FILE_BYTES), ""), 1):
                if len(text) == MAX_FILE_BYTES:
                    raise TooLarge("the line is past the limit on length", source, line)
                if line == 1:
                    _check_version(json.loads(text), source)
                elif text.strip():
                    yield json.loads(text)
    except InputError:
        raise
    except (ValueError, RecursionError, EOFError, zlib.error, gzip.BadGzipFile):
        cause = "this is no run that zhx exported" if line < 2 else "the file is damaged or cut off"
        raise InputError(cause, source, line or None) from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", source) from None


def _check_version(head: object, source: str) -> None:
    match head:
        case {"format": name, "version": int(version)} if name == FORMAT:
            if version > VERSION:
                raise InputError(
                    "a newer release of zhx wrote this run; upgrade to read it", source
                )
        case _:
            raise InputError("this is no run that zhx exported", source)
