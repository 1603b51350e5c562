"""The certificate file: JSON, read with no trust in its shape. See docs/certificates.md."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from ...calculus.diagram import Diagram
from ...calculus.errors import InputError, TooLarge
from ...calculus.files import read_text, write_file
from ...calculus.fused import Box, Fused
from ...calculus.limits import MAX_FILE_BYTES, MAX_GENERATORS
from .step import Invalid

FORMAT = "zhx-certificate"
SCHEME_FORMAT = "zhx-scheme"
VERSION = 1

Certificate = dict[str, Any]
T = TypeVar("T")
_KINDS = {int: "a whole number", str: "text", list: "a list", dict: "an object"}


def heading(verdict: str, lhs: Diagram, rhs: Diagram) -> Certificate:
    """What every certificate begins with."""
    claim = {"verdict": verdict, "dim": lhs.dim, "lhs": str(lhs), "rhs": str(rhs)}
    return {"format": FORMAT, "version": VERSION, **claim}


def dumps(certificate: Certificate) -> str:
    """JSON text with a line for each key and each equation."""

    def compact(value: Any) -> str:
        return json.dumps(value, separators=(",", ":"))

    def spread(values: list[Any]) -> str:
        return "[\n" + ",\n".join(map(compact, values)) + "\n]"

    lines = (
        f"{compact(key)}: {(spread if key == 'equations' and value else compact)(value)}"
        for key, value in certificate.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def loads(text: str, source: str | None = None) -> Certificate:
    """The JSON of a certificate of a known version. Whether it holds is for `checker.check`."""
    try:
        certificate = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON ({error.msg})", source, error.lineno) from None
    except InputError as error:
        raise error.at(source) from None
    except (ValueError, RecursionError):
        raise TooLarge("a number is too long, or lists are nested too deeply", source) from None
    check_version(certificate, source, [FORMAT, SCHEME_FORMAT])
    return certificate


def read(path: str | Path) -> Certificate:
    return loads(read_text(path), str(path))


def write(path: str | Path, certificate: Certificate) -> None:
    text = dumps(certificate)
    if len(text) > MAX_FILE_BYTES:
        raise TooLarge(f"the certificate is past the limit of {MAX_FILE_BYTES >> 20} MiB")
    write_file(path, text)


def is_scheme(certificate: Any) -> bool:
    """Whether it is a proof for many instances, which `schemes.checker` checks."""
    return isinstance(certificate, dict) and certificate.get("format") == SCHEME_FORMAT


def check_version(
    certificate: Any, source: str | None = None, formats: Sequence[str] = (FORMAT,)
) -> None:
    if is_scheme(certificate) and SCHEME_FORMAT not in formats:
        cause = "this is a scheme, and one instance is needed: 'zhx check --unfold' writes that"
        raise InputError(cause, source)
    if not isinstance(certificate, dict) or certificate.get("format") not in formats:
        raise InputError("this is not a zhx certificate", source)
    if type(certificate.get("version")) is not int:
        raise InputError("'version' must be a whole number", source)
    if certificate["version"] != VERSION:
        cause = f"this release reads certificates of version {VERSION} only: upgrade zhx"
        raise InputError(cause, source)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    # A reader might see one value of a repeated key while the checker takes the other.
    if len(result := dict(pairs)) < len(pairs):
        raise InputError("a key occurs twice in one object")
    return result


def field(record: Any, key: str, kind: type[T], default: T | None = None) -> T:
    value = record.get(key, default) if isinstance(record, dict) else None
    if not isinstance(value, kind) or isinstance(value, bool):
        raise Invalid(f"'{key}' must be {_KINDS[kind]}")
    return value


def numbers(value: Any, count: int | None = None) -> list[int]:
    if type(value) is not list or not {int}.issuperset(map(type, value)):
        raise Invalid("a list of whole numbers was expected")
    if count not in (None, len(value)):
        raise Invalid(f"a list of {count} numbers was expected")
    return value


def read_box(value: Any, dim: int) -> Box:
    """A box is the list of its variables, followed by its label if it has one."""
    if type(value) is list and value and type(value[-1]) is str:
        from ...calculus.numbers.labels import canonical_label

        return Box(tuple(sorted(numbers(value[:-1]))), canonical_label(value[-1], dim))
    return Box(tuple(sorted(numbers(value))))


def box_json(legs: tuple[int, ...], label: str | None) -> list[int | str]:
    return [*legs] if label is None else [*legs, label]


def read_side(record: Any, dim: int) -> Fused:
    variables, ports = field(record, "variables", int), numbers(field(record, "ports", list))
    if not 0 <= variables <= MAX_GENERATORS:
        raise Invalid(f"a side has between 0 and {MAX_GENERATORS:,} variables")
    boxes = tuple(read_box(box, dim) for box in field(record, "boxes", list))
    used = set(ports).union(*(box.legs for box in boxes))
    if used and not 0 <= min(used) <= max(used) < variables:
        raise Invalid("a side uses a variable that it does not have")
    return Fused(dim, variables, (), tuple(ports), boxes, field(record, "sqrt", int))


def side_json(fused: Fused) -> dict[str, Any]:
    return {
        "variables": fused.variables,
        "ports": [*fused.inputs, *fused.outputs],
        "boxes": [box_json(*box) for box in fused.boxes],
        "sqrt": fused.sqrt,
    }
