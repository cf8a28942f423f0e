"""Exports: the table of formats, the drawings, and one report content in several formats."""
