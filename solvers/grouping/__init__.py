"""Designing cells: which machines each one gets, and which kind of track."""
