"""Saving a proof as a lemma, in the workspace's `lemmas.zhr`."""

import streamlit as st

from ....calculus.errors import InputError
from ....prover.record.saved_lemmas import save_lemma
from ....rules.kernel.certificate import Certificate, dumps
from ....rules.workspace import lemmas_file, name_fault, workspace
from ..runtime import evidence, waiting
from ..runtime.shared import say, sentences
from .pictures import download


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
            lemma = waiting.result("Checking the lemma", f"{key}-lemma", *work)
            file, taken = lemmas_file(), workspace().rules
            if taken.get(name) != lemma:
                if cause := name_fault(name, taken):
                    raise InputError(cause)
                file.parent.mkdir(parents=True, exist_ok=True)
                save_lemma(lemma, file)
            say(f"{lemma.text}\nIt is saved in {file}, and is offered among the rules.", "good")
            download("Lemma (.zhr)", lambda: lemma.standalone, f"{name}.zhr", f"{key}-zhr")
