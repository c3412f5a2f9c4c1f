"""The only code that touches files or Neo4j."""
