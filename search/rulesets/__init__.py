"""A workbench for rule sets: what follows from what, and what to drop or to add."""
