"""Neo4j: the local server, the store, and the compiler from rules to Cypher."""
