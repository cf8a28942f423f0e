"""Searches for a good order, which prove nothing."""
