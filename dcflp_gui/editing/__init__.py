"""The open document with its undo stack, the commands that change it, and its table models."""
