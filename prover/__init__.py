"""The prover. Nothing here is trusted: the kernel checks all that it produces."""
