"""Proofs for the packed one-way loop that can be checked without trusting the solvers."""
