"""The process that stops the server once it is idle, or once its folder is gone."""

import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from . import process
from .home import DATABASE, USERNAME, Home, Launch

_TICK_SECONDS = 0.5


def is_leased(home: Home) -> bool:
    """Whether a zhx process holds the database open. The leases of dead ones are removed."""
    for path in home.leases.iterdir():
        try:
            with FileLock(path).acquire(blocking=False):
                pass
        except Timeout:
            return True
        with suppress(OSError):
            path.unlink()
    return False


class Visitors:
    """Notices Bolt clients, also those that came and went between two looks."""

    def __init__(self, uri: str, password: str) -> None:
        self._uri, self._auth = uri, (USERNAME, password)
        self._last = -2

    def seen(self) -> bool:
        import neo4j
        from neo4j.exceptions import AuthError, DriverError, Neo4jError

        try:
            with (
                neo4j.GraphDatabase.driver(self._uri, auth=self._auth) as driver,
                driver.session(database=DATABASE) as session,
            ):
                ids = session.run("CALL dbms.listConnections() YIELD connectionId").value()
        except AuthError:
            return False
        except (DriverError, Neo4jError):
            return True  # still starting, or too busy to answer
        # Connections are numbered in order, so with no visitor ours follows our last.
        numbers = [int(name.rpartition("-")[2]) for name in ids]
        expected, self._last = self._last + 1, max(numbers)
        return numbers != [expected]


def watch(home: Home, launch: Launch, server: psutil.Process) -> None:
    idle_seconds = 60 * launch.idle_minutes
    visitors = Visitors(launch.uri, home.password() or "")
    used = looked = time.monotonic()
    while process.is_alive(server):
        if home.launch() != launch:
            server.kill()  # a clean stop would write into the deleted folder
            return
        if idle_seconds and time.monotonic() - looked > idle_seconds / 30:
            # Under the lock, no command can join between the look and the stop.
            with suppress(Timeout, FileNotFoundError), home.lock().acquire(blocking=False):
                looked = time.monotonic()
                if is_leased(home) or visitors.seen():
                    used = looked
                elif looked - used > idle_seconds:
                    process.end(server)
        time.sleep(_TICK_SECONDS)


def main(root: str, token: str) -> None:
    home = Home(Path(root))
    launch = home.launch()
    if launch and launch.token == token and (server := process.find(home, launch)):
        # The watcher of the last server may need a moment to see that it has ended.
        with suppress(Timeout, psutil.NoSuchProcess), home.lock("watcher").acquire(timeout=5):
            watch(home, launch, server)


if __name__ == "__main__":
    main(*sys.argv[1:])
