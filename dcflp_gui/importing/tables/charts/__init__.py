"""Where a from-to chart is, and which of its rows and columns are machines."""
