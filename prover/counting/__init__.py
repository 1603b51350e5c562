"""Working out a phase-free diagram entry by entry."""
