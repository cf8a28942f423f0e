"""Reading and writing: the project file, the importers and the exporters. No Qt."""
