"""A diagram as a sum over paths, and its reduction."""
