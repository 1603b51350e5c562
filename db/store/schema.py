"""The version of the database, and the steps that bring an older one up to it."""

from collections.abc import Callable

from ...calculus.errors import ZhxError
from ..connection import Database, DatabaseError
from .labelling import LIBRARY, labelling


def _create(database: Database) -> None:
    for name, label, key in (("zhx_id", "Zhx", "id"), ("zhx_diagram_key", "Diagram", "key")):
        try:
            database.write(
                f"CREATE CONSTRAINT {name} IF NOT EXISTS FOR (n:{label}) REQUIRE n.{key} IS UNIQUE"
            )
        except DatabaseError as error:
            # Another command, started at the same moment, may have got there first.
            if "EquivalentSchemaRule" not in error.code:
                raise ZhxError(
                    f"zhx needs the {key} of {label} nodes to be unique and cannot arrange that "
                    f"in this database, so choose another ({error})"
                ) from error


def _mark_for_upgrade(database: Database) -> None:
    # The work itself follows once the version is raised, which keeps earlier releases out.
    database.write("MATCH (schema:Zhx {id: 'schema'}) SET schema.upgrading = true")


# Entry k takes a database from version k to k + 1, and must be safe to run twice.
MIGRATIONS: list[Callable[[Database], None]] = [_create, _mark_for_upgrade]
VERSION = len(MIGRATIONS)


def prepare(database: Database) -> tuple[bool, bool]:
    """Create or migrate the schema, and say whether the keys and the graphs are known to be ours.

    A database from a newer release is left untouched.
    """
    rows = database.read("MATCH (schema:Zhx {id: 'schema'}) RETURN properties(schema)")
    schema = rows[0][0] if rows else {}
    version = schema.get("version", 0)
    if version > VERSION:
        raise ZhxError(
            f"this database was written by a newer release of zhx (format {version}, "
            f"where this release reads up to {VERSION}); upgrade zhx to open it"
        )
    for reached, migrate in enumerate(MIGRATIONS[version:], version + 1):
        migrate(database)
        database.write(
            "MERGE (schema:Zhx {id: 'schema'}) SET schema:Schema, schema.version = $version",
            version=reached,
        )
    keyed = schema.get("labelling") == labelling() and LIBRARY in schema.get("libraries", ())
    return keyed, version == VERSION and "upgrading" not in schema
