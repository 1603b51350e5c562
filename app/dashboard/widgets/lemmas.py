"""The lemmas that were saved on the dashboard. They are one `.zhr` file in the data folder."""

from functools import lru_cache
from pathlib import Path

import streamlit as st

from ....calculus.files import read_text
from ....db.local.home import zhx_home
from ....prover.record.saved_lemmas import save_lemma
from ....rules.kernel.certificate import Certificate, dumps
from ....rules.language.syntax import Rule, parse_rules
from ..runtime import evidence, tasks
from ..runtime.shared import say, sentences
from .pictures import download


def _file() -> Path:
    return zhx_home() / "lemmas.zhr"


def saved() -> list[Rule]:
    return _read(_file(), _file().stat().st_mtime_ns) if _file().is_file() else []


@lru_cache(maxsize=1)
def _read(file: Path, changed: int) -> list[Rule]:
    return list(parse_rules(read_text(file), str(file)))


def saving(certificate: Certificate, key: str) -> None:
    """Ask for a name, and save what the certificate proves as a rule that carries its proof."""
    with st.form(f"{key}-lemma", border=False), st.container(horizontal=True):
        name = st.text_input(
            "Name of the lemma",
            label_visibility="collapsed",
            placeholder="A name for the lemma",
            width=220,
        ).strip()
        if st.form_submit_button("Save as a lemma"):
            st.session_state[f"{key} naming"] = name, certificate
    name, named = st.session_state.get(f"{key} naming", ("", None))
    if named == certificate:
        with st.container(), sentences():
            work = evidence.lemma, name, dumps(certificate)
            lemma = tasks.result("Checking the lemma", f"{key}-lemma", *work)
            if lemma.standalone not in (rule.standalone for rule in saved()):
                _file().parent.mkdir(parents=True, exist_ok=True)
                save_lemma(lemma, _file())
            say(f"{lemma.text}\nIt is saved in {_file()}, and is offered among the rules.", "good")
            download("Lemma (.zhr)", lambda: lemma.standalone, f"{name}.zhr", f"{key}-zhr")
