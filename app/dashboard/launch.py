"""Starting the dashboard. Streamlit runs in this process, so there is no child to leave behind."""

import errno
import os
import signal
import socket
import threading
import time
import webbrowser
from pathlib import Path
from typing import Any

import click

from ...calculus.errors import InputError, ZhxError
from ...calculus.limits import MAX_FILE_BYTES
from .hosts import allowed_hosts

_LOOPBACK = "127.0.0.1"
_OPTIONS: dict[str, Any] = {
    "browser.gatherUsageStats": False,
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "viewer",
    "global.developmentMode": False,
    "logger.hideWelcomeMessage": True,
    "logger.level": "error",
    "runner.fastReruns": False,  # overlapping runs of a page can lose a click
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,  # a full collection after each click would delay the next
    "server.baseUrlPath": "",
    "server.enableCORS": True,
    "server.enableXsrfProtection": True,
    "server.fileWatcherType": "none",
    "server.headless": True,
    "server.maxUploadSize": MAX_FILE_BYTES >> 20,
    "theme.light.primaryColor": "#1769c4",
    "theme.dark.primaryColor": "#2f86e6",
    "theme.baseFontSize": 15,
}


def serve(port: int | None, open_browser: bool) -> None:
    """Serve the dashboard until the process is interrupted or terminated."""
    host = os.environ.get("ZHX_DASHBOARD_HOST", "").strip() or _LOOPBACK
    port = _free_port(host, port)
    from ...db.connection import own_server
    from .runtime import jobs, services

    services.library()
    services.database()
    if own_server():
        services.store()  # it answers at once, or else its address or login is wrong

    from streamlit import net_util
    from streamlit.web import bootstrap

    try:
        options = {**_OPTIONS, "server.address": host, "server.port": port}
        options["server.allowedHosts"] = allowed_hosts(host)
        # Streamlit would ask a web service for this machine's address, to judge a foreign origin.
        net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore
        bootstrap.load_config_options(options)
        where = (host, port, open_browser, signal.getsignal(signal.SIGTERM))
        threading.Thread(target=_announce, args=where, daemon=True).start()
        bootstrap.run(str(Path(__file__).parent / "runtime" / "script.py"), False, [], options)
    finally:
        jobs.stop_all()
        if services.database().has_succeeded:
            services.store().close()
    if services.database().is_running or services.library().is_running:
        os._exit(0)  # Python would wait for a download's threads; the next start resumes it


def _free_port(host: str, port: int | None) -> int:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        with socket.create_server((host, port or 0), family=family) as probe:
            return probe.getsockname()[1]
    except OSError as error:
        if error.errno in (errno.EADDRINUSE, errno.EACCES):
            state = "in use" if error.errno == errno.EADDRINUSE else "reserved"
            raise ZhxError(f"port {port} is {state}; choose another, or leave out --port") from None
        cause = f"{host!r} is not an address of this machine"
        raise InputError(cause, "ZHX_DASHBOARD_HOST") from None


def _announce(host: str, port: int, open_browser: bool, handler: object) -> None:
    # Streamlit takes over the signals once it listens; only from then on does it stop cleanly.
    while signal.getsignal(signal.SIGTERM) is handler:
        time.sleep(0.05)
    host = {"0.0.0.0": _LOOPBACK, "::": "::1"}.get(host, host)
    address = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    click.echo(f"The dashboard is at {address} (Ctrl-C stops it)")
    if open_browser:
        webbrowser.open(address)
    _warm_up()


def _warm_up() -> None:
    """Do now what the first clicks would wait for. A failure is also told on the terminal."""
    from ...search.example import warm_up, worked_example
    from .runtime import evidence, jobs, services, shared

    try:
        services.example(worked_example).outcome.result()
        services.example(warm_up).outcome.result()
    except Exception as error:
        click.echo(f"zhx: {shared.sentence(error)}", err=True)
    jobs.start("worker", "Loading the checker", lambda job: job.apart(evidence.nothing))
