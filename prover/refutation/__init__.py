"""Showing that an equation is false, or that the rules cannot derive it."""
