"""The connection to Neo4j: the user's own server if NEO4J_URI is set, and else the local one."""

import asyncio
import logging
import os
import random
import re
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, field
from typing import Any, LiteralString, Self, TypeVar, cast
from urllib.parse import urlsplit

import neo4j
from neo4j import ManagedTransaction, Record, Result, Session, Transaction
from neo4j.exceptions import (
    AuthError,
    ClientError,
    ConfigurationError,
    ConnectionAcquisitionTimeoutError,
    DriverError,
    Neo4jError,
    ServiceUnavailable,
    SessionExpired,
)

from ..calculus.errors import InputError, ZhxError
from ..calculus.files import read_text
from .interrupts import is_interrupt, sparing_the_driver
from .local import server
from .local.home import DATABASE, USERNAME, Home
from .reachability import obstacle
from .values import carried, is_unicode

T = TypeVar("T")

LEAST_VERSION = (5, 26)
_NEEDED = "zhx needs Neo4j {}.{} or later".format(*LEAST_VERSION)
_RETRY_SECONDS = 60
# What may pass on a single server. In a cluster, so may all else that the driver calls retryable.
_PASSING = (
    "AuthorizationExpired",
    "BookmarkTimeout",
    "DeadlockDetected",
    "LeaderSwitch",
    "NotALeader",
    "Outdated",
)
_EXHAUSTED = re.compile("Memory|StackOverFlow|OutOfDiskSpace")  # "transient", but sure to recur
_HALTED = ("TransactionLogError", "TransactionStartFailed", "DatabaseUnavailable")
_LOST = (ServiceUnavailable, SessionExpired, ConnectionAcquisitionTimeoutError)

# The driver logs what it also raises, and a logger with no handler prints to standard error.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class DatabaseError(ZhxError):
    """A fault of the server or of the way to it. `code` is Neo4j's status code, or empty."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class Address:
    """What any Bolt client needs to connect."""

    uri: str
    username: str
    password: str = field(repr=False)
    database: str | None  # None is the user's home database


def own_server() -> Address | None:
    """The server that the environment names, if it names one."""
    if not (uri := os.environ.get("NEO4J_URI", "").strip()):
        return None
    if re.search(r"@|[?&;#][^=]*(pass|pwd|secret|token|auth|cred)[^=]*=", uri, re.IGNORECASE):
        cause = "must not hold a login; set NEO4J_USERNAME and NEO4J_PASSWORD instead"
        raise InputError(cause, "NEO4J_URI")
    for variable in ("NEO4J_URI", "NEO4J_USERNAME", "NEO4J_PASSWORD", "NEO4J_DATABASE"):
        if not is_unicode(os.environ.get(variable)):
            raise InputError("must be text in UTF-8", variable)
    password = os.environ.get("NEO4J_PASSWORD", "")
    if not password and (file := os.environ.get("NEO4J_PASSWORD_FILE")):
        password = read_text(file).rstrip("\n")
    return Address(
        uri,
        os.environ.get("NEO4J_USERNAME") or USERNAME,
        password,
        os.environ.get("NEO4J_DATABASE") or None,
    )


def connect() -> "Database":
    """Connect to the server of NEO4J_URI, or else start or join the local one of ZHX_HOME."""
    return Database(own_server() or Home())


def status(show_password: bool = False) -> dict[str, Any]:
    """Whether the server that `connect` would use is running, and its address. Starts nothing."""
    facts: dict[str, Any]
    if address := own_server():
        facts = {"running": True, "local": False, **asdict(address)}
        try:
            Database(address).close()
        except DatabaseError as error:
            facts |= {"running": False, "problem": str(error)}
    else:
        home = Home()
        local = server.running(home)
        facts = {"running": bool(local), "local": True, "uri": None, "username": USERNAME}
        facts |= {"password": home.password(), "database": DATABASE, "home": str(home.root)}
        facts |= asdict(local) if local else {}
    return {key: value for key, value in facts.items() if show_password or key != "password"}


class Database:
    """An open connection, which threads may share. Every fault is raised as a `ZhxError`.

    If the local server dies or halts, the call that notices fails and the next one starts it again.
    """

    address: Address

    def __init__(self, target: Address | Home) -> None:
        self._target = target
        self._lock = threading.Lock()
        self._resources = ExitStack()
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()  # a cluster reads our writes
        self._lost = self._closed = False
        self._open()

    @property
    def is_local(self) -> bool:
        return isinstance(self._target, Home)

    def read(self, query: str, /, **parameters: Any) -> list[Record]:
        """The rows of a query, run in a read transaction."""
        return self._transact(neo4j.READ_ACCESS, lambda tx: _rows(tx, query, parameters))

    def tagged_read(self, token: str, query: str, parameters: dict[str, Any]) -> list[Record]:
        """The same in one exchange with the server, with a token by which it can be ended."""

        def attempt() -> list[Record]:
            with self.session(default_access_mode=neo4j.READ_ACCESS) as session:
                tagged = neo4j.Query(cast(LiteralString, query), {"zhx": token})
                return list(session.run(tagged, parameters))

        return self._retry(attempt)

    def stream(self, query: str, /, **parameters: Any) -> Iterator[Record]:
        """The rows of a long read, as they come. The first column must tell the rows apart.

        A write can outdate the read. It then begins again, and skips the rows that it has given.
        """
        given: set[Any] = set()

        def rest() -> Generator[Record]:
            skipped = frozenset(given)
            with self.session(default_access_mode=neo4j.READ_ACCESS) as session:
                for row in session.run(cast(LiteralString, query), parameters):
                    if row[0] not in skipped:
                        given.add(row[0])
                        yield row

        def attempt() -> Record | None:
            nonlocal rows
            try:
                return next(rows, None)
            except DatabaseError:
                rows = rest()
                raise

        rows = rest()
        try:
            while (row := self._retry(attempt)) is not None:
                yield row
        finally:
            rows.close()

    def write(self, query: str, /, **parameters: Any) -> list[Record]:
        """The rows of a query, run in a write transaction."""
        return self.transact(lambda transaction: _rows(transaction, query, parameters))

    def transact(self, work: Callable[[ManagedTransaction], T]) -> T:
        """Run `work` in one write transaction, and again after a deadlock or a new leader."""
        return self._transact(neo4j.WRITE_ACCESS, work)

    @contextmanager
    def session(self, **config: Any) -> Iterator[Session]:
        """A session of the driver with these options, for auto-commit queries."""
        with self._lock:
            if self._closed:
                raise DatabaseError("the connection to Neo4j has been closed")
            if self._lost:
                self._open()
            driver = self._driver
        config = {"database": self.address.database, "bookmark_manager": self._bookmarks, **config}
        try:
            with driver.session(**config) as session, _checking(session), _hanging_up(session):
                yield session
        except (DriverError, Neo4jError) as error:
            fault = self._explain(error)
            if self.is_local and driver is self._driver:
                self._lost |= isinstance(error, _LOST) or fault.code.endswith(_HALTED)
            raise fault from error

    def close(self) -> None:
        with self._lock:
            self._closed = True
            with suppress(BufferError):  # after Ctrl-C, a thread may still be sending
                self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _open(self, may_restart: bool = True) -> None:
        with ExitStack() as resources:
            home = local = None
            if isinstance(self._target, Home):
                home, local = self._target, resources.enter_context(server.lease(self._target))
                self.address = Address(local.uri, USERNAME, local.password, DATABASE)
            else:
                self.address = self._target
            driver = resources.enter_context(_driver(self.address))
            try:
                self._retry(lambda: self._greet(driver), Neo4jError)
            except DatabaseError as error:
                if (
                    not (may_restart and home and local and error.code.endswith(_HALTED))
                    or home.is_full()
                ):
                    raise
                server.stop(home, local.pid)
                self._open(may_restart=False)
                return
            self._resources.close()
            self._resources, self._driver, self._lost = resources.pop_all(), driver, False

    def _greet(self, driver: neo4j.Driver) -> None:
        uri = self.address.uri
        try:
            with driver.session(
                database=self.address.database, default_access_mode="READ"
            ) as session:
                agent = session.run("RETURN 1").consume().server.agent
        except Neo4jError as error:
            raise self._explain(error) from error
        except ConfigurationError as error:  # it speaks an old Bolt, or none
            message = f"the server at {uri} is not Neo4j, or is too old: {_NEEDED}"
            raise DatabaseError(message) from error
        except (DriverError, OSError, ValueError) as error:
            hint = "run `zhx db stop` and try again" if self.is_local else obstacle(uri)
            raise DatabaseError(f"cannot reach Neo4j at {uri}: {hint}") from error
        version = re.match(r"Neo4j/(\d+)\.(\d+)", agent)
        if version and (int(version[1]), int(version[2])) < LEAST_VERSION:
            raise DatabaseError(f"the server at {uri} is {agent}, which is too old: {_NEEDED}")

    def _transact(self, mode: str, work: Callable[[ManagedTransaction], T]) -> T:
        # The driver's transaction functions would repeat a query that passed the memory cap.
        def attempt() -> T:
            with self.session(default_access_mode=mode) as session:
                # Closing the session rolls back. The transaction's own `with` would do so on a
                # connection that a failure has returned to the pool, and another thread may hold.
                transaction = session.begin_transaction()
                with _checking(transaction):
                    result = work(cast(ManagedTransaction, transaction))
                with sparing_the_driver():
                    transaction.commit()
                return result

        return self._retry(attempt)

    def _retry(self, attempt: Callable[[], T], causes: type[Exception] = Exception) -> T:
        deadline, pause = time.monotonic() + _RETRY_SECONDS, 0.02
        while True:
            try:
                return attempt()
            except DatabaseError as error:
                passing = isinstance(error.__cause__, causes) and self._may_pass(error)
                if not passing or time.monotonic() > deadline:
                    raise
            time.sleep(random.uniform(0, pause))
            pause = min(2 * pause, 2)

    def _may_pass(self, error: DatabaseError) -> bool:
        """With routing, another member can take over. A commit of unknown fate is never redone."""
        cause, routed = error.__cause__, self.address.uri.lower().startswith("neo4j")
        if error.code.endswith(_PASSING):
            return True
        if routed and isinstance(cause, DriverError | Neo4jError):
            return cause.is_retryable() and not _EXHAUSTED.search(error.code)
        return False

    def _explain(self, error: DriverError | Neo4jError) -> DatabaseError:
        name = "the local Neo4j" if self.is_local else f"Neo4j at {self.address.uri}"
        if isinstance(error, _LOST):
            return DatabaseError(
                f"lost the connection to {name}; what was committed is safe, so try again"
            )
        if not isinstance(error, Neo4jError):
            return DatabaseError(f"the Neo4j driver failed: {error}")
        code, detail = error.code or "", (error.message or "").strip().partition("\n")[0]
        if isinstance(error, AuthError) or code.endswith("AuthenticationRateLimit"):
            remedy = "check NEO4J_USERNAME and NEO4J_PASSWORD"
            if isinstance(self._target, Home):
                file = self._target.path / "password"
                remedy = f"correct {file}, or delete it to get a new password and keep the data"
            message = f"{name} refused the user name or password; {remedy}"
        elif code.endswith("DatabaseNotFound"):
            message = f"{name} has no database {self.address.database!r}; check NEO4J_DATABASE"
        elif "Memory" in code:
            remedy = "ZHX_NEO4J_HEAP and run `zhx db stop`" if self.is_local else "its limit"
            message = (
                f"the query needs more memory than {name} allows; ask for less, or raise {remedy}"
            )
        elif self._disk_is_full(error):
            message = f"the disk of {name} is full; free some space and try again"
        elif code.endswith(_HALTED) and isinstance(self._target, Home):
            log = self._target.log.with_name("debug.log")
            message = f"the database of {name} has halted; try again, or see {log}"
        else:
            message = f"{name} reports: {detail}"
        return DatabaseError(message, code)

    def _disk_is_full(self, error: Neo4jError) -> bool:
        if isinstance(error, ClientError):
            return False
        # A failed write to the log halts the database, and Neo4j's errors seldom say why.
        if isinstance(self._target, Home) and self._target.is_full():
            return True
        return bool(re.search("No space left|not enough space|OutOfDiskSpace", str(error)))


def _driver(address: Address) -> neo4j.Driver:
    try:
        parts = urlsplit(address.uri)
        if parts.port == 0 or not parts.hostname:  # the driver would guess
            raise ValueError(address.uri)
        return neo4j.GraphDatabase.driver(
            address.uri,
            auth=(address.username, address.password),
            connection_timeout=10,
            liveness_check_timeout=60,
            notifications_min_severity="OFF",
            telemetry_disabled=True,
        )
    except (ConfigurationError, ValueError):
        # It is not quoted, since what is wrong with it may be a password.
        cause = "this is not a Bolt address, such as bolt://localhost:7687"
        raise InputError(cause, "NEO4J_URI") from None


@contextmanager
def _checking(runner: Session | Transaction) -> Iterator[None]:
    """Make a session or a transaction check its values. This is their only way to the driver."""
    run: Callable[..., Result] = runner.run

    def checked(query: Any, parameters: dict[str, Any] | None = None, **more: Any) -> Result:
        query, values = carried((query, {**(parameters or {}), **more}))
        return run(query, values)

    runner.run = checked
    try:
        yield
    finally:
        del runner.run  # a circle of references, which would wait for the garbage collector


@contextmanager
def _hanging_up(session: Session) -> Iterator[None]:
    """Drop the connection on Ctrl-C. It may be halfway through a message, and never recover."""
    try:
        yield
    except (KeyboardInterrupt, Exception) as error:
        if not is_interrupt(error):
            raise
        # The driver does this for a cancelled task only. The server then rolls back.
        session.__exit__(asyncio.CancelledError, None, None)
        raise KeyboardInterrupt from error


def _rows(transaction: ManagedTransaction, query: str, parameters: dict[str, Any]) -> list[Record]:
    return list(transaction.run(cast(LiteralString, query), parameters))
