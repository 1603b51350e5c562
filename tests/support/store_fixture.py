import pytest


@pytest.fixture(scope="session")
def store(database):
    from zhx.db.store import Store

    return Store(database)
