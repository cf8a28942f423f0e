"""Long proofs: saving the open tree to go on later, and sharing it with a cluster."""
