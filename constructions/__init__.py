"""The paper's algorithms, as functions that build diagrams."""
