import random

import pytest
from sampling import random_diagram

from zhx.calculus.canonical import key
from zhx.calculus.errors import InputError, TooLarge
from zhx.calculus.files import read_text, write_file
from zhx.calculus.text import parse
from zhx.examples import examples

CLEAN = "dim 3\nin a\nout b\nZ(a p) H[1+w](p b) sqrt^-1\n"


def test_text_and_repr_round_trip():
    rng = random.Random(0)
    for _ in range(300):
        diagram = random_diagram(rng, rng.randint(2, 7), labels=["2", "a+1"])
        assert parse(str(diagram)) == diagram
        assert parse(repr(diagram).removeprefix("parse('").removesuffix("')")) == diagram


def test_the_examples_load():
    assert {"toffoli", "zero-controlled-x", "hopf", "h4"} <= set(examples())
    assert all(parse(text).wires for text in examples().values())


@pytest.mark.parametrize(
    "text",
    [
        "dim 3; in a; out b; Z(a, p) H[w + 1](p, b) sqrt sqrt^-2",
        "  out\tb # é\r\n in a\rH [ 1+w ] ( b p )Z(p\u00a0a)\n\nsqrt ^ (\u22121) empty; dim  3",
    ],
)
def test_spellings(text):
    assert key(parse(text)) == key(parse(CLEAN))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "latin-1"])
def test_encodings(tmp_path, encoding):
    (tmp_path / "a.zh").write_bytes(("# é\n" + CLEAN).replace("\n", "\r\n").encode(encoding))
    assert parse(read_text(tmp_path / "a.zh")) == parse(CLEAN)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dim 3\nZ(a)\nZ()", "a.zh, line 2: wire 'a' occurs only once"),
        ("dim 3\nZ(a a)\nX(a)", "a.zh, line 3: wire 'a' occurs a third time"),
        ("dim 3\nY()", "a.zh, line 2: unknown generator 'Y'"),
        ("dim 3\nP()", "a.zh, line 2: P has exactly two legs"),
        ("dim 3\nZ[2]()", "a.zh, line 2: only an H-box takes a label"),
        ("dim 3\nH[1/0]()\nZ()", "a.zh, line 2: "),
        ("dim 3\nsqrt^1.5", "a.zh, line 2: cannot read"),
        ("dim 1\nZ()", "a.zh, line 1: the dimension must be at least 2"),
        ("dim 3\nZ(a", "a.zh, line 2: cannot read 'Z(a'"),
        ("Z()", "a.zh: no dimension"),
        ("# nothing", "a.zh: there is no diagram here"),
    ],
)
def test_bad_text(text, message):
    with pytest.raises(InputError) as error:
        parse(text, source="a.zh")
    assert str(error.value).startswith(message)


def test_two_dimensions_must_agree():
    assert parse("dim 3", 3) == parse("empty", 3)
    with pytest.raises(InputError, match="says dim 3, but d = 5"):
        parse("dim 3", 5)


@pytest.mark.parametrize("text", ["dim 99999", "dim 3; sqrt^" + "9" * 5000])
def test_limits(text):
    with pytest.raises(TooLarge):
        parse(text)


def test_file_faults_are_one_message(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path / "absent.zh")
    with pytest.raises(InputError, match="cannot be written"):
        write_file(tmp_path / "absent" / "a.zh", "dim 3")
