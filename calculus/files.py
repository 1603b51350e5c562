"""The one place where users' files are decoded and written."""

import codecs
import errno
import os
import re
import stat
import sys
import threading
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .errors import InputError, TooLarge, ZhxError
from .limits import MAX_FILE_BYTES

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060\x1a"))


def tidy(text: str) -> str:
    """Text with plain line ends, and without the invisible marks that editors leave."""
    return text.replace("\r\n", "\n").replace("\r", "\n").translate(_INVISIBLE)


def decode(data: bytes, source: str | None = None) -> str:
    """The text of a file, however it was saved.

    Bytes of a legacy code page become U+FFFD, which no format accepts outside a comment. So a
    code page is never guessed, and an accent in a comment does no harm.
    """
    if len(data) > MAX_FILE_BYTES:
        raise TooLarge(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB", source)
    text = tidy(data.decode(_encoding(data)[1], errors="replace")).rstrip("\0")
    if "\0" in text:
        raise InputError("this is not a text file", source)
    return text


def _encoding(data: bytes) -> tuple[bytes, str]:
    """The byte-order mark, if there is one, and the name of the encoding."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return mark, name
    head = data[:400]
    if 4 * head.count(0) > len(head):
        return b"", "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return b"", "utf-8"


def read_text(path: str | Path) -> str:
    return decode(read_bytes(path), str(path))


def read_bytes(path: str | Path) -> bytes:
    """A file's content, or so much of it as shows that it is past the limit."""
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", str(path)) from None


def write_file(path: str | Path, content: str | bytes) -> None:
    with writing(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


def update_file(path: str | Path, change: Callable[[str], str]) -> str:
    """Replace the text of a user's file by `change(text)`, and return that. The file may be new.

    Updates of one file take turns, across threads and processes, so `change` should be quick and
    must not update a file itself. If it raises, nothing is written. A line that stays keeps its
    bytes, and a new line gets the file's encoding and line ends.
    """
    with _reported(path), _locked(target := Path(os.path.realpath(path))):
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        data = read_bytes(path) if target.exists() else b""
        old = decode(data, str(path))
        if (new := change(old)) != old:
            try:
                write_file(path, _encoded_like(data, new))
            except UnicodeError:
                cause = f"cannot be updated (it is not valid {_encoding(data)[1].upper()})"
                raise InputError(cause, str(path)) from None
        return new


def _encoded_like(data: bytes, text: str) -> bytes:
    mark, encoding = _encoding(data)
    # Either handler carries what is not valid text through unchanged.
    errors = "surrogateescape" if encoding == "utf-8" else "surrogatepass"
    parts = re.split(r"(\r\n|\r|\n)", data[len(mark) :].decode(encoding, errors).rstrip("\0"))
    usual_end = Counter(parts[1::2] or ["\n"]).most_common(1)[0][0]
    saved: dict[str, deque[tuple[str, str]]] = defaultdict(deque)
    for line, end in zip(parts[::2], [*parts[1::2], usual_end], strict=True):
        as_read = tidy(line.encode(encoding, errors).decode(encoding, "replace"))
        saved[as_read].append((line.replace("\x1a", ""), end))
    pieces: list[str] = []
    for line in text.split("\n"):
        pieces += saved[line].popleft() if saved[line] else (line, usual_end)
    return mark + "".join(pieces[:-1]).encode(encoding, errors)


@contextmanager
def _locked(target: Path) -> Iterator[None]:
    if sys.platform == "win32":
        from filelock import FileLock

        with FileLock(target.with_name(f".{target.name}.lock")):
            yield
        return
    import fcntl

    # Writing replaces the file itself, and a lock file would be left behind. So lock the folder.
    folder = os.open(target.parent, os.O_RDONLY)
    try:
        fcntl.flock(folder, fcntl.LOCK_EX)
        yield
    finally:
        os.close(folder)


@contextmanager
def writing(path: str | Path) -> Iterator[BinaryIO]:
    """Write a whole file or nothing, so that a failure leaves an older version intact.

    A symbolic link stays one, and the file keeps its mode.
    """
    target = Path(path)
    with _reported(path):
        if target.exists() and not target.is_file():
            with target.open("wb") as file:
                yield file
            return
        target = target.resolve()
        partial = target.with_name(f".{target.name}.{os.getpid()}-{threading.get_native_id()}.part")
        try:
            with partial.open("wb") as file:
                _copy_permissions(target, partial)
                yield file
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def _copy_permissions(old: Path, new: Path) -> None:
    # The old file may not exist, and some file systems have no owners or modes.
    with suppress(OSError):
        status = old.stat()
        new.chmod(stat.S_IMODE(status.st_mode))
        if sys.platform != "win32":
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)


@contextmanager
def _reported(path: str | Path) -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"cannot be written ({error.strerror})", str(path)) from None
    except OSError as error:
        raise ZhxError(f"{path}: cannot be written ({error.strerror})") from None
