"""The scene file: its schema, reading and writing."""
