"""The example diagrams, which are installed with the package."""

from importlib.resources import files


def examples() -> dict[str, str]:
    """The `.zh` text of each example, by name. Its first line is a comment that describes it."""
    found = (file for file in files(__name__).iterdir() if file.name.endswith(".zh"))
    return dict(sorted((file.name[:-3], file.read_text("utf-8")) for file in found))
