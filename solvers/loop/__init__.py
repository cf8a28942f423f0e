"""The tuned methods for the packed one-way loop, which is a linear ordering problem."""
