"""The page on which the vehicles are simulated, and its player."""
