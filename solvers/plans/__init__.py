"""A layout for each period, with moves only where they pay."""
