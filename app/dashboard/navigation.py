"""The pages. Each is a module with a function `page`, and a line in `PAGES`."""

from pathlib import Path

import streamlit as st

from .pages import cypher, draw, explore, hunt, normal, prove, rules
from .runtime import waiting, workspace
from .runtime.shared import say, sentence, sentences, switch
from .widgets import canvas

PAGES = {
    "Draw": draw.page,
    "Explore": explore.page,
    "Normal forms": normal.page,
    "Prove": prove.page,
    "Counterexamples": hunt.page,
    "Rules": rules.page,
    "Cypher": cypher.page,
}


def show() -> None:
    st.set_page_config(
        page_title="zhx", page_icon=_icon(), layout="wide", initial_sidebar_state=330
    )
    pages = [
        st.Page(page, title=title, url_path=title.lower().replace(" ", "-"), default=not position)
        for position, (title, page) in enumerate(PAGES.items())
    ]
    st.session_state["pages"] = dict(zip(PAGES, pages, strict=True))
    chosen = st.navigation(pages, position="top")
    st.session_state["page"] = chosen.title
    # The first release had the Explore page here, so a bookmark may name a run. And a reload may
    # come between the start of a search and the turn to its page.
    if chosen.title == "Draw" and ("run" in st.query_params or waiting.followed("Explore")):
        switch("Explore", **st.query_params.to_dict())
    st.html(Path(__file__).with_name("page.css"))
    canvas.live_editors()
    running = waiting.running()
    tray = st.container(key="tray")
    with st.container(key="notices"):
        waiting.collect()
        if fault := workspace.fault():
            say(f"{sentence(fault)} Until that is mended, your choices are not kept.", "bad")
    with sentences():
        chosen.run()
    with tray:
        waiting.tray(running)


def _icon() -> str:
    # Streamlit would fetch a named icon or an emoji from the network.
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" stroke="#222" '
        'stroke-width="2"><circle cx="11" cy="11" r="9" fill="#b5eeb0"/>'
        '<rect x="14" y="14" width="16" height="16" fill="#ffe95c"/></svg>'
    )
