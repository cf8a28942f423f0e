"""The tables in which a plant is entered."""
