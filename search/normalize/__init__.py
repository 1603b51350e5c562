"""Normalising: bringing a diagram to a normal form, with a proof of how far it came."""

from ...prover.forms.attempt import Attempt
from .strategies import STRATEGIES, normalize

__all__ = ["STRATEGIES", "Attempt", "normalize"]
