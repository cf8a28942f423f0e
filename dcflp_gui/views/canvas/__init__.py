"""The loop on the screen, and the gestures that rearrange it."""
