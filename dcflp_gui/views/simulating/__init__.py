"""The simulation in the window: its page, its options, and Play."""
