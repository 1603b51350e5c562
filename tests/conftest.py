"""One real Neo4j for all tests, apart from whatever the user has."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

IN_CI = os.environ.get("CI", "").lower() == "true"
_HOME = pytest.StashKey[Path]()


def pytest_configure(config):
    # The tests start many processes, which should not each compile every package.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    sys.dont_write_bytecode = False
    # Before collection, so that nothing can reach the user's own data or server.
    for name in [name for name in os.environ if name.startswith(("NEO4J_", "ZHX_NEO4J_"))]:
        del os.environ[name]
    config.stash[_HOME] = Path(tempfile.mkdtemp(prefix="zhx-")).resolve() / "données de test"
    os.environ["ZHX_HOME"] = str(config.stash[_HOME])
    os.environ["ZHX_NEO4J_IDLE_MINUTES"] = "5"  # in case the run is killed
    # The tests' servers end before the optimising compiler has paid for itself.
    os.environ["ZHX_NEO4J_JAVA_OPTIONS"] = "-XX:TieredStopAtLevel=1"


def pytest_unconfigure(config):
    home = config.stash[_HOME]
    if home.exists():
        from zhx.db.local import server
        from zhx.db.local.home import Home

        server.stop(Home(home))
    shutil.rmtree(home.parent, ignore_errors=True)


def _fail_if_skipped(report):
    if IN_CI and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped in CI. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


@pytest.fixture(scope="session")
def neo4j_home(pytestconfig):
    """The tests' ZHX_HOME, with its server running."""
    from zhx.db.local import server
    from zhx.db.local.home import Home

    home = pytestconfig.stash[_HOME]
    with server.lease(Home(home)):
        yield home


@pytest.fixture(scope="session")
def database(neo4j_home):
    """A connection to the tests' server. Its data is shared by all tests."""
    from zhx.db.connection import Database
    from zhx.db.local.home import Home

    with Database(Home(neo4j_home)) as database:
        yield database


def _folder(variable):
    if not (folder := os.environ.get(variable)):
        pytest.skip(f"{variable} is not set")
    assert Path(folder).is_dir(), f"{variable} names no folder: {folder}"
    return Path(folder)


@pytest.fixture(scope="session")
def real_files():
    """The folder of files that other tools wrote."""
    return _folder("ZHX_TEST_FILES")


@pytest.fixture(scope="session")
def faults():
    """The folder of small inputs that are easy to misread, with their answers in ANSWERS.tsv."""
    return _folder("ZHX_TEST_FAULTS")


@pytest.fixture(scope="session")
def scheme_files():
    """The folder of rules to prove for every d and arity, with their answers in ANSWERS.tsv."""
    return _folder("ZHX_TEST_SCHEMES")


@pytest.fixture(scope="session")
def store(database):
    from zhx.db.store import Store

    return Store(database)
