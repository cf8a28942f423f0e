"""A project whose machines stand in several cells along a main track."""
