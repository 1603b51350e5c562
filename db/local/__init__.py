"""A Neo4j server that needs no installing, started on demand and shared by all commands."""
