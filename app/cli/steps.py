import click

from ...calculus.plurals import counted
from ..proof_sources import certificate_from, source_options
from .common import json_option, report


@click.command(epilog="Example: zhx steps r0123456789 2")
@source_options
@click.argument("move", type=int, required=False)
@click.option("--part", type=int, default=1, help="Which part of a very long move to open.")
@json_option
def command(source: str, key: str | None, move: int | None, part: int, as_json: bool) -> None:
    """Open a large MOVE of a proof into its single steps, as a new run that Cypher can query.

    SOURCE is a certificate, a run or a hunt. Without MOVE, the moves are listed.
    """
    from ...prover.record.single_steps import SingleSteps

    proof = SingleSteps(certificate_from(source, key))
    if move is None:
        rows = [
            {"move": number, "name": stage.move, "uses": uses, "parts": parts}
            for number, (stage, uses, parts) in enumerate(proof.moves)
        ][1:]
        line = "{move:>4} {uses:>10} {parts:>6}  {name}".format
        head = line(move="move", uses="rule uses", parts="parts", name="name")
        report(as_json, rows, "\n".join([head, *(line(**row) for row in rows)]))
        return

    from ...db.store import Store
    from ...search.stored.opened_moves import open_move

    with Store() as store:
        run = open_move(store, proof, move, part)
    parts, end = proof.moves[move].parts, run.state["path"][-1]
    facts = {"run": run.id, "diagrams": run.diagrams, "steps": run.steps, "parts": parts}
    which = f"Part {part} of {parts:,} of move {move}" if parts > 1 else f"Move {move}"
    counts = f"{counted(run.steps, 'step')} among {counted(run.diagrams, 'diagram')}"
    text = f"{which} is run {run.id}, with {counts}."
    report(as_json, facts | {"end": end}, f"{text}\nPrint them with: zhx derivation {run.id} {end}")
