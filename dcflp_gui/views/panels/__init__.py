"""The panels that show what the plant and its layouts come to."""
