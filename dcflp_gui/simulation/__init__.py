"""Vehicles on a one-way loop, simulated with SimPy. See docs/simulation.md."""
