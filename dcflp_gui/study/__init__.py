"""The benchmark library, the instance generator, and computational studies on both."""
