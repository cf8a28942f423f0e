"""The exports that need no Qt, one format a file. Each has ``write(project, path, monitor)``."""
