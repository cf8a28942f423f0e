"""The command line: the commands by their subjects, and what they share."""
