"""The released import paths, each of which leads to where its module now lives."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "calculus.algebra": "calculus.numbers.arrays",
    "calculus.character_sums": "calculus.models.character_sums",
    "calculus.integers": "calculus.numbers.integers",
    "calculus.labels": "calculus.numbers.labels",
    "calculus.layout": "drawing.layout",
    "calculus.matrix": "calculus.semantics.matrices",
    "calculus.network": "calculus.semantics.network",
    "calculus.order": "calculus.semantics.order",
    "calculus.placement": "drawing.placement",
    "calculus.rings": "calculus.models.rings",
    "calculus.routing": "drawing.routing",
    "calculus.spelling": "calculus.numbers.spelling",
    "calculus.svg": "drawing.svg",
    "calculus.tensors": "calculus.semantics.tensors",
    "calculus.tracks": "drawing.tracks",
    "constructions.builder": "calculus.builder",
    "constructions.composition": "calculus.composition",
    "db.archive": "db.store.archive",
    "db.browse": "db.store.browse",
    "db.cypher": "db.compiler.replacement",
    "db.dag": "db.store.dag",
    "db.deletion": "db.store.deletion",
    "db.graphml": "db.store.graphml",
    "db.hunts": "db.store.hunts",
    "db.labelling": "db.store.labelling",
    "db.matching": "db.compiler.pattern",
    "db.records": "db.store.records",
    "db.rekey": "db.store.rekey",
    "db.runs": "db.store.runs",
    "db.schema": "db.store.schema",
    "db.subgraph": "db.store.subgraph",
    "db.writer": "db.store.writer",
    "loaders.zx_export": "loaders.pyzx.writer",
    "loaders.zx_graph": "loaders.graph",
    "loaders.zx_json": "loaders.pyzx.reader",
    "loaders.zx_tikz": "loaders.tikz.zx",
    "rules.arithmetic": "rules.language.arithmetic",
    "rules.elaborate": "rules.language.elaboration",
    "rules.holding": "rules.kernel.satisfaction",
    "rules.matcher": "rules.matching.matcher",
    "rules.patch": "rules.matching.patch",
    "rules.plan": "rules.matching.plan",
    "rules.proofs.bases": "prover.circuits.bases",
    "rules.proofs.branching": "prover.counting.branching",
    "rules.proofs.building": "prover.record.equations",
    "rules.proofs.cases": "prover.permutations.cases",
    "rules.proofs.certificate": "rules.kernel.certificate",
    "rules.proofs.chains": "prover.record.chains",
    "rules.proofs.checker": "rules.kernel.checker",
    "rules.proofs.components": "prover.record.components",
    "rules.proofs.constraints": "prover.permutations.constraints",
    "rules.proofs.counting": "prover.counting.counting",
    "rules.proofs.derived": "prover.sums.lemmas",
    "rules.proofs.embeddings": "prover.search.embeddings",
    "rules.proofs.equations": "prover.record.equations",
    "rules.proofs.expressions": "prover.counting.expressions",
    "rules.proofs.factors": "prover.tables.factors",
    "rules.proofs.gauss": "prover.circuits.gauss",
    "rules.proofs.ideals": "prover.permutations.ideals",
    "rules.proofs.implied_rules": "prover.search.implied_rules",
    "rules.proofs.instances": "prover.search.instances",
    "rules.proofs.lemmas": "prover.sums.lemmas",
    "rules.proofs.matching": "prover.search.embeddings",
    "rules.proofs.matrix_forms": "prover.forms.matrix_forms",
    "rules.proofs.moves": "prover.search.moves",
    "rules.proofs.normal": "prover.forms.normal_forms",
    "rules.proofs.normal_forms": "prover.forms.normal_forms",
    "rules.proofs.null_polynomials": "prover.permutations.null_polynomials",
    "rules.proofs.numerals": "prover.counting.numerals",
    "rules.proofs.outline": "prover.record.outline",
    "rules.proofs.path_sums": "prover.circuits.path_sums",
    "rules.proofs.patterns": "prover.search.patterns",
    "rules.proofs.permutations": "prover.permutations.permutations",
    "rules.proofs.phase_lemmas": "prover.circuits.phase_lemmas",
    "rules.proofs.phases": "prover.circuits.phases",
    "rules.proofs.polynomials": "prover.sums.polynomials",
    "rules.proofs.reduction": "prover.sums.reduction",
    "rules.proofs.rewrites": "prover.record.rewrites",
    "rules.proofs.rewriting": "rules.kernel.step",
    "rules.proofs.saved_lemmas": "prover.record.saved_lemmas",
    "rules.proofs.single_steps": "prover.record.single_steps",
    "rules.proofs.stages": "prover.record.stages",
    "rules.proofs.summands": "prover.permutations.summands",
    "rules.proofs.sums": "prover.sums.sums",
    "rules.proofs.tables": "prover.tables.tables",
    "rules.proofs.trees": "prover.tables.trees",
    "rules.proofs.unfolding": "prover.record.unfolding",
    "rules.proofs.wiring": "prover.tables.wiring",
    "rules.schema": "rules.language.schema",
    "rules.shipped": "rules.language.shipped",
    "rules.soundness": "rules.kernel.soundness",
    "rules.symmetry": "rules.matching.symmetry",
    "rules.syntax": "rules.language.syntax",
    "rules.underivable": "rules.kernel.countermodel",
    "search.attempts": "search.stored.attempts",
    "search.budget": "prover.budget",
    "search.by_hand": "search.explore.matches",
    "search.changes": "drawing.changes",
    "search.comparison": "prover.refutation.comparison",
    "search.derivations": "search.stored.derivations",
    "search.documents": "loaders.derivations",
    "search.engines": "search.explore.engines",
    "search.frontier": "prover.search.frontier",
    "search.hunt.catalogue": "prover.refutation.catalogue",
    "search.hunt.constraints": "prover.permutations.constraints",
    "search.hunt.functions": "prover.sums.polynomials",
    "search.hunt.joining": "search.hunt.classes",
    "search.hunt.routing": "prover.permutations.permutations",
    "search.hunt.separation": "prover.refutation.countermodels",
    "search.hunt.settling": "search.hunt.classes",
    "search.links": "prover.links",
    "search.meeting": "prover.search.bidirectional",
    "search.normalize.attempt": "prover.forms.attempt",
    "search.normalize.stages": "prover.normalizing",
    "search.ordered": "search.normalize.rule_list",
    "search.permuting": "prover.search.permuting",
    "search.prove.bidirectional": "prover.search.bidirectional",
    "search.prove.catalogue": "prover.refutation.catalogue",
    "search.prove.chains": "prover.links",
    "search.prove.comparison": "prover.refutation.comparison",
    "search.prove.countermodels": "prover.refutation.countermodels",
    "search.prove.documents": "loaders.derivations",
    "search.prove.evidence": "prover.refutation.evidence",
    "search.prove.permutation": "prover.search.permuting",
    "search.prove.prover": "prover.proving",
    "search.prove.scalars": "prover.search.closed_rules",
    "search.prove.tactics": "prover.tactics",
    "search.prove.trails": "prover.circuits.trails",
    "search.prove.unitaries": "prover.circuits.miters",
    "search.prove.verdict": "prover.verdict",
    "search.prove.witnesses": "prover.refutation.witnesses",
    "search.reducing": "prover.circuits.trails",
    "search.reopening": "search.stored.verdicts",
    "search.short_derivations": "prover.search.short_derivations",
    "search.successors": "search.explore.successors",
    "search.transfer": "search.stored.transfer",
    "search.unitaries": "prover.circuits.miters",
    "search.verify": "search.stored.integrity",
}


# Packages and modules that are gone, each with the modules among which its names now lie.
SPREAD = {
    "rules.proofs": [],
    "search.prove": ["prover.proving"],
}


class Finder:
    """An import hook, which Python asks once it has found no file of the name."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        loader: Any = self
        known = package == "zhx" and (rest in MOVED or rest in SPREAD)
        return ModuleSpec(name, loader, is_package=rest in SPREAD) if known else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__.removeprefix("zhx.")
        if name in MOVED:
            sys.modules[module.__name__] = importlib.import_module(f"zhx.{MOVED[name]}")
        for home in SPREAD.get(name, ()):
            names = vars(importlib.import_module(f"zhx.{home}")).items()
            vars(module).update((key, value) for key, value in names if key[0] != "_")
