"""The package as a whole: its examples run, and a wheel holds all of it."""

import doctest
import importlib
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import click
import pytest

import zhx
from zhx.app.cli import zhx as main
from zhx.moved import MOVED

ROOT = Path(__file__).parent.parent
LAYERS = [
    "app",
    "calculus",
    "constructions",
    "db",
    "drawing",
    "examples",
    "loaders",
    "prover",
    "rules",
    "search",
]
FILES = [ROOT / "__init__.py", ROOT / "moved.py"] + [
    path
    for layer in LAYERS
    for path in sorted((ROOT / layer).rglob("*"))
    if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
]


def module_name(path):
    return ".".join(["zhx", *path.relative_to(ROOT).with_suffix("").parts]).removesuffix(
        ".__init__"
    )


@pytest.mark.parametrize(
    "name", [module_name(p) for p in FILES if p.suffix == ".py" and ">>> " in p.read_text("utf-8")]
)
def test_docstrings(name, request, tmp_path, monkeypatch):
    module = importlib.import_module(name)
    if "zhx.Store()" in Path(module.__file__).read_text("utf-8"):
        request.getfixturevalue("neo4j_home")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    result = doctest.testmod(module)
    assert result.attempted
    assert not result.failed


def test_each_public_name_is_in_the_manual_and_has_an_example():
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    for name in zhx.__all__:
        assert re.search(rf"`(zhx\.)?{name}\b", manual), name
        assert ">>> " in getattr(zhx, name).__doc__, name
    assert set(re.findall(r"\bzhx\.(\w+)", manual)) <= {*zhx.__all__, "__all__"}


def verbs(command, path=()):
    yield path, command
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from verbs(command.get_command(context, name), (*path, name))


def test_every_verb_has_an_example_and_json():
    for path, command in verbs(main):
        assert "zhx " in (command.epilog or ""), path
        options = [name for parameter in command.params for name in parameter.opts]
        assert isinstance(command, click.Group) or "--json" in options, path


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        prose = re.sub(r"(?s:```.*?```)|`[^`\n]*`|(?m:^    .*)", "", page.read_text("utf-8"))
        for target in re.findall(r"\]\((?!https?:)([^)#\s]+)", prose):
            assert (page.parent / target).exists(), (page.name, target)


def test_a_wheel_holds_every_file_and_runs_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for path in [*FILES, *(ROOT / name for name in ("pyproject.toml", "README.md", "LICENSE"))]:
        (source / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, source / path.relative_to(ROOT))
    build = "from setuptools.build_meta import build_wheel; build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert {path.name.partition("-")[0] for path in site.iterdir()} == {"zhx", "zh_explorer"}
    assert [path for path in FILES if not (site / "zhx" / path.relative_to(ROOT)).exists()] == []
    script = "import zhx.rules.language.shipped as s; print(s.__file__, len(s.shipped()))"
    done = subprocess.run([sys.executable, "-c", script], cwd=site, capture_output=True, text=True)
    assert str(site) in done.stdout, done.stderr


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name)
        for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
        if "```python" in page.read_text("utf-8")
    ],
)
def test_the_python_in_the_docs_runs(page, neo4j_home, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S)), {})


def commands_in(page):
    """The words of each `zhx` command in a page's code, whether in a block or in a sentence."""
    text = page.read_text("utf-8").replace("\\\n", " ")
    fenced = "".join(re.findall(r"(?s)```\w*\n(.*?)```", text))
    blocks = re.findall(r"(?m)^ {4}(.*)", text) + fenced.splitlines()
    for line in blocks + re.findall(r"`((?:uv run )?zhx [^`\n]*)`", text):
        line = re.sub(r"\"[^\"]*\"|'[^']*'", "TEXT", line).partition(" #")[0]
        for part in re.split(r"\||&&", line):
            words = part.replace("uv run ", "").split()
            if words[:1] == ["zhx"]:
                yield words[1:]


def test_the_commands_in_the_docs_have_their_verbs_and_options():
    checked = 0
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for words in commands_in(page):
            command = main
            while isinstance(command, click.Group) and words and not words[0].startswith("-"):
                command = command.get_command(click.Context(command), words.pop(0))
                assert command, (page.name, words)
            known = {
                "--help",
                *(name for p in command.params for name in p.opts + p.secondary_opts),
            }
            given = {word.partition("=")[0] for word in words if re.match(r"--?[a-z]", word)}
            assert given <= known, (page.name, command.name, given - known)
            checked += 1
    assert checked > 100


def test_the_options_in_the_docs_belong_to_some_command():
    def options(command):
        yield from (name for p in command.params for name in p.opts + p.secondary_opts)
        for name in command.list_commands(None) if isinstance(command, click.Group) else ():
            yield from options(command.get_command(None, name))

    known = {"--help", *options(main)}
    for page in (ROOT / "docs").glob("*.md"):
        rows = re.findall(r"(?m)^\| (`--.*?) \|", page.read_text("utf-8"))
        assert {name for row in rows for name in re.findall(r"--[a-z-]+", row)} <= known, page.name


def test_a_notebook_draws_a_diagram():
    from IPython.core.formatters import DisplayFormatter

    shown, _ = DisplayFormatter().format(zhx.parse("in a; out b; H[2](a b)", 3))
    assert ElementTree.fromstring(shown["image/svg+xml"]).tag.endswith("svg")


def test_work_recovers_from_kills_at_random_moments(neo4j_home):
    """A kill each in exploring, hunting and importing. The fixture downloads the server."""
    script = ROOT / "benchmarks" / "faults.py"
    line = [sys.executable, script, "--trials", "3", "--seed", "1", "--diagrams", "600"]
    done = subprocess.run(line, capture_output=True, text=True)
    assert done.stdout.endswith("Recovered from all 3 kills.\n"), done.stdout + done.stderr


def test_the_import_paths_of_the_first_release_lead_to_their_modules():
    for old, new in MOVED.items():
        assert importlib.import_module(f"zhx.{old}") is importlib.import_module(f"zhx.{new}")
    from zhx.calculus.layout import layout
    from zhx.calculus.svg import svg
    from zhx.search.attempts import normalize_into

    assert all(map(callable, (layout, svg, normalize_into)))
