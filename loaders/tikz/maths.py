"""The LaTeX in a node: as the text of a label, and what a free-standing text says."""

import re

from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.limits import MAX_NESTING

MAX_TEXT = 2000
_DRESSING = re.compile(
    r"\\(?:tiny|scriptsize|footnotesize|small|normalsize|[lL]arge|LARGE|[hH]uge|boldmath|bf|rm|it"
    r"|(?:display|text|script|scriptscript)style|left|right|[bB]igg?[lr]?|q?quad|ensuremath"
    r"|math(?:rm|it|bf|sf)|text(?:rm|it|bf|sf)?|boldsymbol|bm|mbox|hbox)(?![A-Za-z])"
    r"|\\(?:color|textcolor|hspace|scalebox)\s*\{[^{}]*\}|\\[,;:! ()]|[$~]"
)
_SPELLINGS = {
    **{"\u2212": "-", "π": r"\pi ", "ω": r"\omega ", "⋅": "*", "·": "*", "∝": r"\propto "},
    **{r"\cdot": "*", r"\times": "*", r"\minus": "-", r"\textminus": "-", r"\plus": "+"},
    **dict.fromkeys([r"\tfrac", r"\dfrac", r"\nicefrac", r"\sfrac"], r"\frac"),
}
_TOKEN = re.compile(r"\\[A-Za-z]+|\S")
_GREEK = re.compile(
    r"\\(var)?(alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|rho|sigma"
    r"|tau|upsilon|phi|chi|psi)",
    re.IGNORECASE,
)
_ELLIPSIS = re.compile(r"\\[a-z]*dots[a-z]?\b|\.\s*\.|\*\s*\*\s*\*|[…⋮⋯⋱]|^[.*:]$")
_ANNOTATED = re.compile(r"\\(?:overset|stackrel|underset) ?\{(.*)\} ?(\{[^{}]*\}|=|\\[a-z]+)")
_NAMED_EQUALS = re.compile(
    r"(?:\\eqq?|\\namedeq|\\explaineq|= ?\^|\\mathrel\{\\mathop\{=\}\\limits\^) ?\{(.*)\}"
)
_RELATIONS = {
    **dict.fromkeys(["=", ":=", "=:", r"\coloneqq", r"\eqqcolon", r"\equiv", r"\triangleq"], "="),
    **dict.fromkeys([r"\propto", r"\approx", r"\simeq", r"\cong", r"\sim", r"\scalar"], "propto"),
}


def plain(latex: str) -> str:
    """Without fonts, spacing and the marks of maths mode."""
    if len(latex) > MAX_TEXT:
        raise TooLarge(f"a node's text is longer than the limit of {MAX_TEXT:,} characters")
    text = _TOKEN.sub(lambda token: _SPELLINGS.get(token[0], token[0]), _DRESSING.sub(" ", latex))
    text = " ".join(text.replace("{}", " ").split())
    while (inner := re.fullmatch(r"\{ ?([^{}]*?) ?\}", text)) is not None:
        text = inner[1]
    return text


def is_ellipsis(text: str) -> bool:
    return bool(_ELLIPSIS.search(text))


def has_macro(text: str) -> bool:
    """Whether it holds a command that is neither a Greek letter nor a reference."""
    commands = (token for token in _TOKEN.findall(text) if len(token) > 1)
    return any(
        not _GREEK.fullmatch(c) and c not in (r"\ref", r"\eqref", r"\prime") for c in commands
    )


def relation(text: str) -> tuple[str, str] | None:
    """The relation that a plain text is, and the name written over it."""
    name = ""
    if found := _ANNOTATED.fullmatch(text):
        name, text = found[1], plain(found[2])
    elif found := _NAMED_EQUALS.fullmatch(text):
        name, text = found[1], "="
    sign = _RELATIONS.get(text.replace(" ", ""))
    return None if sign is None else (sign, re.sub(r" ?\{|\}", "", name).strip())


def expression(text: str, dim: int) -> str:
    r"""A plain text in the syntax of labels.

    >>> expression(r"\frac{2\omega^2}{\sqrt d}", 3)
    '((2*w^(2))/(sqrt(3)))'
    """
    tokens = ["", *reversed(_TOKEN.findall(text))]

    def unreadable() -> InputError:
        return InputError(f"cannot read {quoted(text)} as a number or a phase")

    def group(depth: int, closing: str) -> str:
        parts: list[str] = []
        last = "("
        while (token := tokens[-1]) != closing:
            if token in ("+", "-", "*", "/"):
                parts.append(tokens.pop())
                last = token if last != "/" or token != "-" else "/"
            elif token == "^":
                parts.append(f"{tokens.pop()}({argument(depth)})")
            else:
                if last == "divisor":
                    raise InputError(f"in {quoted(text)}, a product after / is ambiguous")
                parts.append("*" * (last == "factor") + factor(depth, whole=True))
                last = "divisor" if last == "/" else "factor"
        tokens.pop()
        return "".join(parts)

    def argument(depth: int) -> str:
        if tokens[-1] == "{":
            tokens.pop()
            return group(depth + 1, "}")
        return factor(depth + 1, whole=False)

    def factor(depth: int, whole: bool) -> str:
        if depth > MAX_NESTING:
            raise TooLarge(f"a node's text is nested deeper than the limit of {MAX_NESTING}")
        if not (token := tokens[-1]):
            raise unreadable()
        tokens.pop()
        if token in "0123456789.":
            while whole and tokens[-1] and tokens[-1] in "0123456789.":
                token += tokens.pop()
            return token
        if token in ("{", "("):
            return f"({group(depth + 1, '}' if token == '{' else ')')})"
        if token == r"\frac":
            return f"(({argument(depth)})/({argument(depth)}))"
        if token in (r"\sqrt", r"\exp"):
            return f"{token[1:]}({argument(depth)})"
        if not (token.isalpha() or token in (r"\pi", r"\omega") or _GREEK.fullmatch(token)):
            raise unreadable()
        name = token.lstrip("\\")
        if tokens[-1] == "_":
            tokens.pop()
            name += "_" + argument(depth).replace("*", "")
            if not name.isidentifier():
                raise unreadable()
        return {"omega": "w", "d": str(dim)}.get(name, name)

    return group(0, "")
