"""Semidefinite bounds: one relaxation, one certificate, and three methods to find multipliers."""
