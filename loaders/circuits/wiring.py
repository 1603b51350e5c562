"""What a circuit's file says about which wire is which."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...calculus.errors import InputError

Bit = tuple[str, int]  # a classical register, and a place in it
_LAYOUT = re.compile(r"^[ \t]*//[ \t]*([io])((?:[ \t]+[0-9]{1,9})+)[ \t]*$", re.MULTILINE)


@dataclass(frozen=True)
class Wiring:
    """The k-th wire of the circuit starts on the qudit `starts[k]`, and ends on `ends[k]`.

    Qudits are numbered as the file declares them, and `reason` says what put them in another order.
    `names` has a name for each qudit's input, and `labels` gives the qudits whose outputs have one.
    With `placed`, a name is a place on a device, and no mere label. `bits` gives the qudit that is
    measured into each bit, and `results` the same by the bit's position among all that are in use.
    `levels` gives the state in which each ancilla starts. `listed` is a list of outputs whose order
    some tools honour, and others ignore.
    """

    starts: tuple[int, ...]
    ends: tuple[int, ...]
    reason: str = ""
    names: tuple[str, ...] = ()
    placed: bool = False
    labels: Mapping[str, int] = field(default_factory=dict)
    bits: Mapping[Bit, int] = field(default_factory=dict)
    results: Mapping[int, int] = field(default_factory=dict)
    levels: Mapping[int, int] = field(default_factory=dict)
    listed: tuple[int, ...] = ()

    @staticmethod
    def declared(qudits: int) -> "Wiring":
        return Wiring(tuple(range(qudits)), tuple(range(qudits)))

    def starting(self, listed: Sequence[int], reason: str) -> "Wiring":
        """These qudits take each other's places, so that they come in this order."""
        order = _reordered(self.starts, listed)
        return self._moved(order, order, reason)

    def ending(self, listed: Sequence[int], reason: str) -> "Wiring":
        """The same, for the outputs alone."""
        return self._moved(self.starts, _reordered(self.ends, listed), reason)

    def _moved(self, starts: tuple[int, ...], ends: tuple[int, ...], reason: str) -> "Wiring":
        if (starts, ends) == (self.starts, self.ends):
            return self
        reasons = dict.fromkeys(filter(None, (self.reason, reason)))
        return replace(self, starts=starts, ends=ends, reason=" and ".join(reasons))

    def measured(self, bits: Mapping[Bit, int], registers: Mapping[str, int]) -> "Wiring":
        """The outputs follow their bits. `registers` has the sizes, in the order of the file."""
        if not bits:
            return self
        used, offsets, total = {name for name, _ in bits}, {}, 0
        for name in filter(used.__contains__, registers):
            offsets[name], total = total, total + registers[name]
        results = dict(sorted((offsets[name] + k, qudit) for (name, k), qudit in bits.items()))
        ordered = self.ending(list(results.values()), "the measurements")
        return replace(ordered, bits=bits, results=results)

    def note(self) -> str | None:
        """A sentence for the reader of one circuit, if its wires are not in the declared order."""
        sides = (("inputs", self.starts), ("outputs", self.ends))
        moved = [f"the {side} are the qudits {listed(qs)}" for side, qs in sides if _moves(qs)]
        return f"following {self.reason}, {' and '.join(moved)}" if moved else None


def _moves(order: Sequence[int]) -> bool:
    return list(order) != sorted(order)


def _reordered(order: tuple[int, ...], listed: Sequence[int]) -> tuple[int, ...]:
    chosen = dict.fromkeys(listed)
    following = iter(chosen)
    return tuple(next(following) if qudit in chosen else qudit for qudit in order)


def listed(items: Iterable[object], most: int = 12) -> str:
    words = list(map(str, items))
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" * (len(words) > most))


def counted_names(names: Iterable[str]) -> tuple[str, ...]:
    """The names, with a count on each that occurs again."""
    seen: dict[str, int] = {}
    distinct = []
    for name in names:
        seen[name] = seen.get(name, 0) + 1
        distinct.append(name if seen[name] == 1 else f"{name} (number {seen[name]})")
    return tuple(distinct)


def qasm_wiring(
    text: str, qudits: int, bits: Mapping[Bit, int], registers: Mapping[str, int]
) -> Wiring:
    """MQT's comments `// i` and `// o` list each wire's qudit. Measurements override `// o`."""
    lines: dict[str, list[int]] = {}
    for found in _LAYOUT.finditer(text):
        numbers = list(map(int, found[2].split()))
        fits = len(set(numbers)) == len(numbers) and max(numbers) < qudits
        if not fits or lines.setdefault(found[1], numbers) != numbers:
            raise InputError(
                f"MQT's layout comment '// {found[1]}' comes once, and lists different qudits "
                f"from 0 to {qudits - 1}: mend it or delete it",
                line=1 + text.count("\n", 0, found.start()),
            )
        lines[found[1]] = numbers
    reason = "MQT's layout comments"
    wiring = Wiring.declared(qudits).starting([*lines.get("i", ()), *range(qudits)], reason)
    if bits or not lines:
        return wiring.measured(bits, registers)
    outputs = lines.get("o", range(qudits))
    return replace(wiring.ending(outputs, reason), results=dict(enumerate(outputs)))
