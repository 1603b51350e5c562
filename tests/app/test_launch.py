import signal
import socket
import sys
from contextlib import closing
from urllib.parse import urlsplit

import psutil
from browsing import Canvas, part, running_dashboard
from command_line import refusal
from playwright.sync_api import expect

from zhx.app.dashboard.runtime import cytoscape


def test_the_first_page_shows_before_the_database_is_up_and_ctrl_c_ends_the_wait(window, tmp_path):
    # A first start, from a mirror of Neo4j that takes connections and never answers.
    with socket.create_server(("127.0.0.1", 0)) as silent, closing(window.new_page()) as page:
        mirror = f"http://127.0.0.1:{silent.getsockname()[1]}"
        first = {"ZHX_HOME": str(tmp_path / "home"), "ZHX_CACHE": str(tmp_path / "cache")}
        first |= {"ZHX_MAVEN_MIRROR": mirror, "ZHX_CONDA_MIRROR": mirror}
        first["ZHX_NPM_MIRROR"] = str(cytoscape.fetch().parents[1])
        with running_dashboard(tmp_path, **first) as (process, address):
            sockets = psutil.Process(process.pid).net_connections()
            listening = [tuple(one.laddr) for one in sockets if one.status == psutil.CONN_LISTEN]
            assert listening == [("127.0.0.1", urlsplit(address).port)]
            page.goto(address)
            assert len(Canvas(page).points(".X")) == 2
            expect(part(page, "matrix").locator("annotation")).to_contain_text("1 & 1 & 1")
            expect(page.get_by_text("The database is not up yet: downloading")).to_be_visible()
            if sys.platform != "win32":
                process.send_signal(signal.SIGINT)
                assert process.wait(15) == 0
    assert "Traceback" not in (tmp_path / "log").read_text("utf-8")


def test_a_taken_port_gets_one_sentence():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        message = refusal("--port", port, "--no-browser", code=1)
    assert message == f"zhx: port {port} is in use; choose another, or leave out --port\n"
