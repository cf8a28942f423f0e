"""Methods that prove a layout optimal, or bound how far off it can be."""
