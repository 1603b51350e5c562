"""Having a new server plan the queries of exploring, before a user waits for them."""

from concurrent.futures import ThreadPoolExecutor

from ...db.compiler.fusion import change_query
from ...db.compiler.replacement import patch_query
from ...db.store import Store
from ...db.store.runs import BATCH_STATEMENTS
from ...rules.library import select
from ...rules.matching.patterns import patterns
from ...rules.matching.plan import plan
from .engines import MOST_MATCHES

# Only a rule that mentions d has another query in another dimension.
_RULES, _DIM = "basic,lemmas", 3


def warm_up(store: Store) -> None:
    """Send each query with nothing to work on. The server keeps the plans until it stops."""
    plans = [plan(schema, back) for schema in select(_RULES, _DIM) for back in (False, True)]
    every = (one for rule in plans for one in patterns(rule.schema, rule.backward))
    # Those that match anywhere are tried late, if at all.
    fused = [change_query(one, MOST_MATCHES + 1) for one in every if one.core or one.choice]
    queries = [*BATCH_STATEMENTS, *fused, *map(patch_query, plans)]
    pool = ThreadPoolExecutor(2)
    try:
        list(pool.map(lambda query: store.database.write(query, batch={"keys": []}), queries))
    finally:
        pool.shutdown(cancel_futures=True)
