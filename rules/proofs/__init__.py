"""Proofs. Only `certificate`, `rewriting` and `checker` need be trusted: the rest builds them."""
