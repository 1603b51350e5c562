import codecs
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from zhx import InputError
from zhx.calculus.files import read_text, update_file, write_file


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (b"", "latin-1"),
        (b"", "utf-16-le"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_an_update_keeps_how_the_file_was_saved(tmp_path, mark, encoding, end):
    def saved(text):
        return mark + text.replace("\n", end).encode(encoding)

    (file := tmp_path / "a").write_bytes(saved("# café\n# cafè\nold\n\nlast ü"))
    update_file(file, lambda text: text.replace("old", "new") + "\nmore\n")
    assert file.read_bytes() == saved("# café\n# cafè\nnew\n\nlast ü\nmore\n")


def test_a_greek_letter_can_be_added_to_a_file_in_a_code_page(tmp_path):
    (file := tmp_path / "a").write_bytes(b"# caf\xe9\n")
    update_file(file, lambda text: text + "θ\n")
    assert file.read_bytes().startswith(b"# caf\xe9\n")
    assert read_text(file).endswith("\nθ\n")


@pytest.mark.parametrize(
    "write", [write_file, lambda path, text: update_file(path, lambda _: text)]
)
def test_the_mode_and_a_link_are_kept(tmp_path, write):
    (file := tmp_path / "a").write_text("old")
    file.chmod(0o600)
    (link := tmp_path / "link").symlink_to(file)
    write(link, "new")
    assert (link.is_symlink(), file.read_text(), file.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "link"]


def test_a_failed_update_writes_nothing(tmp_path):
    with pytest.raises(ZeroDivisionError):
        update_file(tmp_path / "a", lambda text: 1 / 0)
    with pytest.raises(InputError, match="cannot be written"):
        update_file(tmp_path / "nowhere" / "a", str.upper)
    assert not list(tmp_path.iterdir())


def test_processes_and_threads_take_turns(tmp_path):
    script = """import sys, time
from zhx.calculus.files import update_file
for _ in range(20): update_file(sys.argv[1], lambda text: time.sleep(0.003) or text + "p")"""
    file = tmp_path / "a"
    others = [subprocess.Popen([sys.executable, "-c", script, file]) for _ in range(3)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: update_file(file, lambda text: text + "t"), range(100)))
    assert [other.wait() for other in others] == [0, 0, 0]
    assert sorted(file.read_text()) == ["p"] * 60 + ["t"] * 100
