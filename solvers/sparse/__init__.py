"""Bounds and proofs from the cycles of a plant's own graph, for sparse plants and large ones."""
