"""Case splits, and permutations of the summands of a sum."""
