"""Long proofs, which are saved as they go or shared with a cluster."""
