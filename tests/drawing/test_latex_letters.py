import shutil
import subprocess

import pytest

from zhx import load, matrix, parse
from zhx.calculus.numbers import Number
from zhx.drawing.formula import formula
from zhx.loaders import loads
from zhx.loaders.equations import latex_chain
from zhx.loaders.tikz.writer import tikz

LETTERS = [chr(k) for k in range(0x391, 0x3F6) if chr(k).isalpha() and chr(k) not in "πω"]
LETTERS += ["é", "я", "αx", "θ_1", "xΩ"]


def test_different_symbols_stay_different():
    spelled = [Number.symbol(name).latex() for name in [*LETTERS, "A", "o", "x"]]
    assert len(set(spelled)) == len(spelled)
    assert Number.symbol("θ").latex() == r"{\theta}"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_pdflatex_takes_labels_in_any_script(faults, tmp_path):
    given = load(faults / "limits" / "uni.zh")
    greek = parse(" ".join(f"H[{name}*conj({name})]() H[{name}]()" for name in LETTERS[::9]), 3)
    assert matrix(loads(tikz(greek), notify=lambda note: None)) == matrix(greek)
    formulas = [formula(given).latex, matrix(given).latex(), formula(greek).latex]
    formulas += (Number.symbol(name).latex() + "^{2}" for name in LETTERS)
    end = "".join(f"${text}$\n\n" for text in formulas) + r"\end{document}"
    text = latex_chain([given, greek], ["θ"]).replace(r"\end{document}", end)
    (tmp_path / "a.tex").write_text(text, "ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-800:]
