"""Limits on what is read. Each lies above what users bring; docs/diagrams.md states them."""

MAX_FILE_BYTES = 64 * 2**20
MAX_DIM = 1000
MAX_GENERATORS = 2_000_000
MAX_ARITY = 100_000
MAX_SQRT_POWER = 10_000_000
MAX_NESTING = 50
