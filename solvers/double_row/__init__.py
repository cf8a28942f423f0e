"""The tuned methods for both sides of a row: the corridor, and the double row with its gaps."""
