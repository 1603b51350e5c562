import subprocess
import sys

import numpy as np
import pytest
from command_line import refusal, zhx, zhx_json

FOURIER = np.exp(2j * np.pi / 3 * np.outer(range(3), range(3))) / np.sqrt(3)


@pytest.fixture
def write(tmp_path):
    def written(text):
        (tmp_path / "d.zh").write_text(text)
        return tmp_path / "d.zh"

    return written


def test_exact_entries_and_npy(write, tmp_path):
    out = tmp_path / "saved"
    result = zhx_json("matrix", write("in a; out b; H(a b)"), "-d", 3, "--npy", out)
    assert (result["dim"], result["inputs"], result["outputs"]) == (3, 1, 1)
    assert result["entries"][1] == ["sqrt(3)/3", "sqrt(3)*w/3", "sqrt(3)*w^2/3"]
    assert np.allclose(np.load(out), FOURIER)


def test_floats(write):
    file = write("dim 3; in a; out b; H(a b)")
    rows = zhx_json("matrix", file, "--float")["entries"]
    assert np.allclose([[complex(x) for x in row] for row in rows], FOURIER)
    assert "-0.288675+0.5j" in zhx("matrix", file, "--float").stdout


def test_readable_output(write):
    file = write("dim 2; out x; H[a](x)")
    assert zhx("matrix", file).stdout.splitlines()[1:] == ["1/sqrt(2) *", "[ 1 ]", "[ a ]"]
    assert zhx("matrix", file, "--latex").stdout.startswith(r"\frac{1}{\sqrt{2}}\begin{pmatrix}")


def test_refusals(write, tmp_path):
    out = tmp_path / "m.npy"
    assert "d.zh: the symbol 'a'" in refusal("matrix", write("dim 2; H[a]()"), "--npy", out)
    assert not out.exists()
    assert "line 2: label '9^9^9'" in refusal("matrix", write("dim 2\nH[9^9^9]()"))
    wires = " ".join(f"x{k}" for k in range(30))
    assert "3^60 entries" in refusal("matrix", write(f"dim 3; in {wires}; out {wires}"))


def test_a_small_matrix_loads_no_heavy_library(write):
    command = [sys.executable, "-X", "importtime", "-m", "zhx.app", "matrix"]
    done = subprocess.run(
        [*command, write("dim 3; out a; H[1/2+w](a)")], capture_output=True, text=True, check=True
    )
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"sympy", "flint", "igraph", "neo4j"}
