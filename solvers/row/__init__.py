"""The tuned search for a packed row without rules."""
