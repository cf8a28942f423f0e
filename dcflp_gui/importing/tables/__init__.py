"""From sheets to plants: finding the tables on a sheet, and reading each kind of them."""
