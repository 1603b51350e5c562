"""No Docker engine is needed: these read the files, and hold them to what the code does."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest
import yaml

from zhx.db.connection import LEAST_VERSION, own_server
from zhx.db.local.home import GUARDS

ROOT = Path(__file__).parents[2]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
SETTINGS = {
    re.sub("__?", lambda found: "." if found[0] == "_" else "_", name[len("NEO4J_") :]): value
    for name, value in SERVICES["neo4j"]["environment"].items()
}


def test_ports_are_published_on_loopback_only():
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert sorted(ports) == ["127.0.0.1:7687:7687", "127.0.0.1:8501:8501"]


def test_the_image_is_new_enough_and_has_the_local_guards():
    assert SERVICES["neo4j"]["image"] == "neo4j:{}.{}-community".format(*LEAST_VERSION)
    assert GUARDS.items() <= SETTINGS.items()


def test_neo4j_knows_every_setting(database):
    known = {row["name"] for row in database.read("SHOW SETTINGS YIELD name")}
    assert set(SETTINGS) - known <= set(GUARDS)  # it does not list internal settings


def test_the_dashboard_waits_for_a_healthy_server():
    assert SERVICES["zhx"]["depends_on"] == {"neo4j": {"condition": "service_healthy"}}
    assert "cypher-shell" in SERVICES["neo4j"]["healthcheck"]["test"][1]
    command = re.search(r"^CMD (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)[1]
    assert json.loads(command) == ["zhx", "--no-browser", "--port", "8501"]


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_the_password_is_made_once_and_both_sides_read_it(tmp_path, monkeypatch):
    def here(text):
        return text.replace("/run/zhx", str(tmp_path)).replace("$$", "$")

    maker = SERVICES["password"]
    for name, value in SERVICES["zhx"]["environment"].items():
        monkeypatch.setenv(name, here(value))
    passwords = set()
    for _ in range(2):
        subprocess.run([*maker["entrypoint"], *map(here, maker["command"])], check=True)
        passwords.add(own_server().password)
    (password,) = passwords
    assert re.fullmatch("[0-9a-f]{32}", password)
    start = here(SERVICES["neo4j"]["command"][0])
    show = start.replace("/startup/docker-entrypoint.sh neo4j", "printenv NEO4J_AUTH")
    assert subprocess.check_output(["sh", "-ec", show], text=True) == f"neo4j/{password}\n"
