"""The local server's folder: its password, its configuration and its record of the last start."""

import hashlib
import json
import math
import os
import secrets
import shutil
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from filelock import BaseFileLock, FileLock

from ...calculus.errors import InputError, quoted
from ...calculus.files import write_file
from ...calculus.home import zhx_home
from . import memory

USERNAME = "neo4j"
DATABASE = "neo4j"
IDLE_MINUTES = 30

# Without these, a query that only reads may still open files and fetch URLs, by LOAD CSV.
GUARDS = {
    "dbms.security.allow_csv_import_from_file_urls": "false",
    "internal.dbms.cypher_ip_blocklist": "0.0.0.0/0,::/0",
    "dbms.usage_report.enabled": "false",
    "server.bolt.telemetry.enabled": "false",
    "server.http.enabled": "false",
    "server.https.enabled": "false",
}
_TUNING = {
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.retention_policy": "keep_none",
    # A full disk leaves half a commit at the end of the log, and Neo4j would never start again.
    "internal.dbms.tx_log.fail_on_corrupted_log_files": "false",
    "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",  # or a stop takes 11 s
}
_NEW_PASSWORD = "The local Neo4j's password was lost, so {} now has a new one. The data is kept."


@dataclass(frozen=True)
class Launch:
    """One start of the server. It is recorded first, so that no server is ever unaccounted for."""

    token: str  # on the server's command line: unlike a process id, it is never reused
    port: int
    heap_mb: int
    page_cache_mb: int
    idle_minutes: float

    @classmethod
    def plan(cls, port: int) -> "Launch":
        return cls(secrets.token_hex(8), port, *memory.shares(), _idle_minutes())

    @property
    def uri(self) -> str:
        return f"bolt://127.0.0.1:{self.port}"


def _idle_minutes() -> float:
    variable = "ZHX_NEO4J_IDLE_MINUTES"
    text = os.environ.get(variable, "").strip()
    try:
        minutes = float(text or IDLE_MINUTES)
    except ValueError:
        minutes = math.nan
    if not 0 <= minutes < math.inf:
        raise InputError(f"{quoted(text)} is not a number of minutes (0 means never)", variable)
    return minutes


class Home:
    """The folder `neo4j` within a data folder."""

    def __init__(self, root: Path | None = None) -> None:
        self.root = root or zhx_home()
        self.path = self.root / "neo4j"
        self.log = self.path / "logs" / "neo4j.log"
        self.leases = self.path / "run" / "leases"
        self._password = self.path / "password"
        self._unfinished = self.path / "run" / "first-start"
        self._new_login = self.path / "run" / "new-login"
        self._up = self.path / "run" / "up"
        self._record = self.path / "run" / "launch.json"

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        for folder in (self.log.parent, self.leases, self.path / "conf"):
            folder.mkdir(parents=True, exist_ok=True)

    def lock(self, name: str = "server") -> BaseFileLock:
        """By default, the lock held while the server is started, joined or stopped."""
        return FileLock(self.path / "run" / f"{name}.lock")

    def launch(self) -> Launch | None:
        try:
            record = json.loads(self._record.read_bytes())
            return Launch(*(record[field] for field in Launch.__dataclass_fields__))
        except (FileNotFoundError, NotADirectoryError, ValueError, TypeError, KeyError):
            return None

    def read_log(self) -> str:
        """What the server has said since it was last launched."""
        return self.log.read_text("utf-8", errors="replace") if self.log.exists() else ""

    def has_started(self) -> bool:
        return " Started." in self.read_log()

    def mark_up(self, launch: Launch) -> None:
        self._unfinished.unlink(missing_ok=True)
        self._new_login.unlink(missing_ok=True)
        write_file(self._up, launch.token)

    def is_up(self, launch: Launch) -> bool:
        """Whether this launch was seen to finish starting."""
        return self._up.exists() and self._up.read_bytes() == launch.token.encode()

    def password(self) -> str | None:
        try:
            return self._password.read_text("ascii", errors="replace").strip() or None
        except (FileNotFoundError, NotADirectoryError):
            return None

    def is_full(self) -> bool:
        """Whether the disk has next to no room left."""
        return self.path.exists() and shutil.disk_usage(self.path).free < 1 << 20

    def cut_logs(self) -> set[Path]:
        """Neo4j's copies of the unreadable log ends that it has cut off."""
        return set(self.path.glob("data/*/*/corrupted-*/*.zip"))

    def prepare(self, launch: Launch) -> None:
        """Write all that the server reads when it starts."""
        data = self.path / "data"
        if self._unfinished.exists() and (data / "databases").exists() and not self.has_started():
            # The first start was cut short, and may have left half a store.
            data.rename(self.path / f"data-unfinished-{launch.token}")
        has_login = (data / "databases" / "system").exists()
        if (has_login and not self.password()) or self._new_login.exists():
            self._set_logins_aside(launch)
        if not (data / "databases" / "system").exists():
            if not (data / "databases").exists():
                self._unfinished.touch()
            self._create_password()
        else:
            self._unfinished.unlink(missing_ok=True)
        address = f"127.0.0.1:{launch.port}"
        settings = {
            "server.bolt.enabled": "true",
            "server.bolt.listen_address": address,
            "server.bolt.advertised_address": address,
            "dbms.security.auth_enabled": "true",
            "server.memory.pagecache.size": f"{launch.page_cache_mb}m",
            "db.memory.transaction.max": f"{launch.heap_mb // 4}m",
            **GUARDS,
            **_TUNING,
        }
        lines = [f"{key}={value}\n" for key, value in settings.items()]
        write_file(
            self.path / "conf" / "neo4j.conf", "".join(["# Rewritten at each start.\n", *lines])
        )
        write_file(self._record, json.dumps({"format": 1, **asdict(launch)}))

    def _set_logins_aside(self, launch: Launch) -> None:
        """Move away Neo4j's database `system`, which holds the logins and none of our data.

        Neo4j then makes it afresh, so the server never has to run without a password.
        """
        self._new_login.touch()  # until the server is up, in case this start is cut short
        aside = self.path / f"old-logins-{launch.token}"
        aside.mkdir()
        for part in ("databases", "transactions"):
            if (system := self.path / "data" / part / "system").exists():
                system.rename(aside / part)
        print(_NEW_PASSWORD.format(self._password), file=sys.stderr, flush=True)

    def _create_password(self) -> None:
        password = secrets.token_hex(16)
        self._password.unlink(missing_ok=True)
        with os.fdopen(os.open(self._password, os.O_WRONLY | os.O_CREAT, 0o600), "w") as file:
            file.write(password)
            file.flush()
            os.fsync(file.fileno())
        # What `neo4j-admin dbms set-initial-password` writes, without the wait for a second JVM.
        salt, rounds = secrets.token_bytes(32), 1024
        digest = salt + password.encode()
        for _ in range(rounds):
            digest = hashlib.sha256(digest).digest()
        folder = self.path / "data" / "dbms"
        folder.mkdir(parents=True, exist_ok=True)
        write_file(
            folder / "auth.ini", f"{USERNAME}:SHA-256,{digest.hex()},{salt.hex()},{rounds}:\n"
        )
