"""Circuits in other tools' formats."""
