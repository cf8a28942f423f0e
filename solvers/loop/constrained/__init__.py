"""Searching among the orders that obey placement rules."""
