"""The rule language, the shipped rules, matching, and proofs."""
