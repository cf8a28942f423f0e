"""Bounds and proofs for large plants in which machines have few partners."""
