"""The tuned methods for a packed two-way loop without rules, and so for the turret."""
