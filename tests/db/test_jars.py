import hashlib
import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from zhx.calculus.errors import ZhxError
from zhx.db.local import jars


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A Maven repository of three jars on loopback. It breaks off once for each name in `cut`."""
    mirror = SimpleNamespace(root=tmp_path / "mirror", asked=[], cut=set(), jars=[])
    mirror.root.mkdir()
    for number in range(3):
        data = bytes([number]) * 200_000
        (mirror.root / f"{number}.jar").write_bytes(data)
        mirror.jars.append(jars.Jar(f"{number}.jar", len(data), hashlib.sha256(data).hexdigest()))

    class Handler(SimpleHTTPRequestHandler):
        def copyfile(self, source, outputfile):
            name = self.path[1:]
            mirror.asked.append(name)
            size = 1000 if name in mirror.cut else -1
            mirror.cut.discard(name)
            outputfile.write(source.read(size))

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=mirror.root)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("ZHX_MAVEN_MIRROR", f"http://me:secret@127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield mirror
        server.shutdown()


def test_the_manifest_pins_the_release():
    pinned = jars.pinned()
    assert f"neo4j-{jars.VERSION}.jar" in {jar.name for jar in pinned}
    assert len({jar.name.lower() for jar in pinned}) == len(pinned)
    assert all(re.fullmatch("[0-9a-f]{64}", jar.sha256) for jar in pinned)
    assert sum(len(jar.name) + 1 for jar in pinned) < 32_767  # Windows' longest variable


def test_only_what_is_missing_or_damaged_is_fetched(mirror, tmp_path, capsys):
    jars.fetch(mirror.jars, tmp_path)
    out, err = capsys.readouterr()
    assert out == "" and re.fullmatch(r"Downloading Neo4j .*\n", err)
    jars.fetch(mirror.jars, tmp_path)
    assert capsys.readouterr().err == ""
    (tmp_path / "0.jar").write_bytes(b"x" * 200_000)
    (tmp_path / "1.jar").rename(tmp_path / "1.jar.part")
    jars.fetch(mirror.jars, tmp_path)
    assert sorted(mirror.asked) == ["0.jar", "0.jar", "1.jar", "1.jar", "2.jar"]
    assert all(jar.is_in(tmp_path) for jar in mirror.jars)
    assert not list(tmp_path.glob("*.part"))


def test_a_broken_transfer_is_tried_again(mirror, tmp_path):
    mirror.cut.add("1.jar")
    jars.fetch(mirror.jars, tmp_path)
    assert mirror.asked.count("1.jar") == 2
    assert (tmp_path / "1.jar").read_bytes() == b"\x01" * 200_000


def test_a_changed_jar_is_refused_and_the_others_are_kept(mirror, tmp_path):
    (mirror.root / "2.jar").write_bytes(b"x" * 200_000)
    with pytest.raises(ZhxError, match=r"2\.jar from 127\.0\.0\.1 .*pinned checksum") as caught:
        jars.fetch(mirror.jars, tmp_path)
    assert "secret" not in str(caught.value)
    assert sorted(path.name for path in tmp_path.glob("*.jar*")) == ["0.jar", "1.jar"]
