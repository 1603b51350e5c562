"""Counts in sentences."""


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "input"), counted(1200, "step"), counted(2, "box")
    ('1 input', '1,200 steps', '2 boxes')
    """
    ending = "" if number == 1 else "es" if noun.endswith(("s", "x")) else "s"
    return f"{number:,} {noun}{ending}"
