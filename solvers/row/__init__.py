"""The same machines and flows as a straight row with two-way travel."""
