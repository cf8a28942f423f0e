"""Reading and writing: the project file, floor plans and the exports that need no Qt."""
