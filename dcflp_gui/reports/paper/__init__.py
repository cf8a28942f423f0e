"""Setting a report on pages. Lengths are in pixels of 1/96 inch, as in the drawings."""
