"""Neo4j's jars: pinned in jars.tsv, and fetched once into a cache that all homes share."""

import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import platformdirs
from filelock import FileLock

from ...calculus.errors import ZhxError

VERSION = "5.26.30"
MANIFEST = Path(__file__).with_name("jars.tsv")
_ATTEMPTS = 3


class Jar(NamedTuple):
    path: str  # within a Maven repository
    size: int
    sha256: str

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    def is_in(self, folder: Path) -> bool:
        try:
            with (folder / self.name).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256
        except FileNotFoundError:
            return False


def pinned() -> list[Jar]:
    rows = (line.split("\t") for line in MANIFEST.read_text("ascii").splitlines())
    return [Jar(path, int(size), sha256) for path, size, sha256 in rows]


def cache() -> Path:
    root = os.environ.get("ZHX_CACHE") or platformdirs.user_cache_dir("zhx", appauthor=False)
    return Path(root).expanduser().absolute() / f"neo4j-{VERSION}"


def repository() -> str:
    if mirror := os.environ.get("ZHX_MAVEN_MIRROR"):
        return mirror.rstrip("/")
    import jgo

    return jgo.MAVEN_CENTRAL_URL  # pyright: ignore[reportPrivateImportUsage]


def fetch(jars: list[Jar], folder: Path) -> None:
    """Download those of the jars that the folder lacks, or holds damaged."""
    if all(jar.is_in(folder) for jar in jars):
        return
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / "download.lock"):
        missing = [jar for jar in jars if not jar.is_in(folder)]
        if not missing:
            return
        source, cancelled = repository(), threading.Event()
        with _progress(sum(jar.size for jar in missing)) as advance, ThreadPoolExecutor(8) as pool:
            try:
                for done in as_completed(
                    pool.submit(_download, jar, source, folder, advance, cancelled)
                    for jar in sorted(missing, key=lambda jar: -jar.size)
                ):
                    done.result()
            finally:
                cancelled.set()


def _download(
    jar: Jar, source: str, folder: Path, advance: Callable[[int], None], cancelled: threading.Event
) -> None:
    import requests

    cause = ""
    for attempt in range(_ATTEMPTS):
        if cancelled.wait(attempt / 2):
            return
        data = bytearray()
        try:
            with requests.get(f"{source}/{jar.path}", stream=True, timeout=20) as response:
                response.raise_for_status()
                for chunk in response.iter_content(1 << 16):
                    data += chunk
                    advance(len(chunk))
                    if cancelled.is_set() or len(data) > jar.size:
                        break
        except requests.HTTPError as error:
            cause = f"HTTP status {getattr(error.response, 'status_code', 'unknown')}"
        except requests.exceptions.SSLError:
            cause = "its TLS certificate was not accepted"
        except requests.RequestException:
            cause = "no connection"
        else:
            if hashlib.sha256(data).hexdigest() == jar.sha256:
                partial = folder / f"{jar.name}.part"
                partial.write_bytes(data)
                partial.replace(folder / jar.name)
                return
            cause = "it does not have the pinned checksum"
        advance(-len(data))
    # The host alone: a mirror's address may hold a password.
    raise ZhxError(
        f"cannot download {jar.name} from {urlsplit(source).hostname or 'the mirror'} ({cause}); "
        "run the command again to resume, or set ZHX_MAVEN_MIRROR to another Maven repository"
    )


@contextmanager
def _progress(total: int) -> Iterator[Callable[[int], None]]:
    title = f"Downloading Neo4j {VERSION}"
    if not sys.stderr.isatty():
        print(f"{title} ({total / 1e6:.0f} MB, once only)...", file=sys.stderr, flush=True)
        yield lambda count: None
        return
    from rich.console import Console
    from rich.progress import DownloadColumn, Progress

    columns = (*Progress.get_default_columns(), DownloadColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=total)
        yield lambda count: bar.advance(task, count)
