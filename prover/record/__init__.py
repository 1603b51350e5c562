"""Writing proofs down: equations, steps, outlines and certificates."""
