"""Searching among diagrams, by single rules or by large moves."""
