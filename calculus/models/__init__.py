"""Models: other meanings for diagrams, in which some true equations fail."""

from .families import (
    CountingModel,
    Model,
    RingModel,
    TallyModel,
    agree_up_to_sqrt,
    differ_up_to_scalar,
    model_from_json,
    models_from_json,
)
from .twisted import TwistedModel

__all__ = [
    "CountingModel",
    "Model",
    "RingModel",
    "TallyModel",
    "TwistedModel",
    "agree_up_to_sqrt",
    "differ_up_to_scalar",
    "model_from_json",
    "models_from_json",
]
