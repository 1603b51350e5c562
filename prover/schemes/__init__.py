"""Finding schemes, which are proofs for every d and arity, and unfolding them."""
