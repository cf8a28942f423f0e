"""Several cells on a main track: the Combined Cell Layout Problem."""
