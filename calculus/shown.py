"""How results draw themselves in a notebook, although drawing lies above them."""

from collections.abc import Callable

# The package sets this to the function that makes the pictures.
view: Callable[[object], str] | None = None


def as_html(value: object) -> str | None:
    """What a class takes as its `_repr_html_`."""
    return view and view(value)
