"""Methods that find good layouts and prove nothing."""
