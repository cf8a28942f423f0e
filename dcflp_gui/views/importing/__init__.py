"""The import preview: what was recognised in a file, and the ways to correct it."""
