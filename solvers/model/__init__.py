"""The problem's data, and the figures of a layout. Nothing here searches."""
