"""The pages of the four panels, and the Result panel."""
