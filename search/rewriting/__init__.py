"""Derivations as values, with no database: made step by step, or by simplifying."""
