"""The connection, and the Cypher that both reading and writing need."""
