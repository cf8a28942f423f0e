"""Exact answers for small plants, by a recursion over the set of machines placed so far.

It is all NumPy, so nothing waits for a compiler. Costs are sums of positive terms, so a proof
holds however widely the data ranges.
"""
