def test_what_is_written_is_read(database):
    database.write("CREATE (:Probe {query: $query})", query="é'")
    assert database.read("MATCH (n:Probe) RETURN n.query AS text")[0]["text"] == "é'"
    database.write("MATCH (n:Probe) DELETE n")
