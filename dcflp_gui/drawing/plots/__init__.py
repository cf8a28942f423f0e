"""Plots that the window and the report both paint."""
