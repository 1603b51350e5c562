"""Exploring, normal forms, the prover and the hunt."""
