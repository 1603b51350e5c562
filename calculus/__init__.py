"""Diagrams, their text, their canonical and fused forms, and what they mean."""
