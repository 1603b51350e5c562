"""The failures that reach a user as one sentence."""


class ZhxError(Exception):
    """The job could not run. The command line prints the message and exits with 1.

    >>> issubclass(InputError, ZhxError)
    True
    """


class InputError(ZhxError, ValueError):
    """The user's input is at fault. The command line exits with 2.

    >>> print(InputError("a wire is loose", "a.zh", 2))
    a.zh, line 2: a wire is loose
    """

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        self.cause, self.source, self.line = cause, source, line
        place = ", ".join(filter(None, [source, f"line {line}" if line else None]))
        super().__init__(f"{place}: {cause}" if place else cause)

    def at(self, source: str | None, line: int | None = None) -> "InputError":
        """The same error, with what it did not yet know of its place filled in."""
        return type(self)(self.cause, self.source or source, self.line or line)


class TooLarge(InputError):
    """The input is well formed, but past a stated limit."""


def quoted(text: str, most: int = 40) -> str:
    """A user's text, made fit for a one-line message."""
    return repr(text if len(text) <= most else text[:most] + "...")
