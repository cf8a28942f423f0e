"""The window's parts for a plant of cells."""
