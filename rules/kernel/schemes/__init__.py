"""The checker of schemes, which are proofs for every d and arity. See docs/schemes.md."""
