"""One module for each kind of table. `tables/registry.py` has a row for each."""
