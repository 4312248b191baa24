"""Text formats: the lock, its YAML, and the names, versions and markers in it."""
