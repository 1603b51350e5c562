// runs: Every run, newest first.
MATCH (run:Zhx:Run) WHERE run.deleted IS NULL
WITH run ORDER BY run.created DESC
RETURN run.id AS run, run.kind AS kind, run.name AS name, run.dim AS d,
  run.diagrams AS diagrams, run.steps AS steps, run.stop AS stop;

// smallest: The smallest diagrams that a run reached.
MATCH (run:Zhx:Run {id: $run})
MATCH (run)-[reached:REACHED]->(g:Diagram)
RETURN g AS diagram, g.size AS size, reached.depth AS depth
ORDER BY size, reached.order LIMIT 10;

// shortest-derivation: The fewest rewrites that lead from a run's root to its smallest diagram.
MATCH (run:Zhx:Run {id: $run})
MATCH (root:Diagram {key: run.root}), (goal:Diagram {key: run.smallest}) WHERE root <> goal
MATCH path = shortestPath((root)-[:STEP|REVISIT*]->(goal))
WHERE all(step IN relationships(path) WHERE step.run = run.id)
UNWIND range(0, length(path) - 1) AS i
WITH i, relationships(path)[i] AS step, nodes(path)[i + 1] AS diagram
RETURN i + 1 AS step, step.rule AS rule, step.direction AS direction, diagram
ORDER BY i;

// derivation-to-target: The fewest steps that join a run's root to its target, taken either way.
MATCH (run:Zhx:Run {id: $run})
MATCH (root:Diagram {key: run.root}), (goal:Diagram {key: run.target}) WHERE root <> goal
MATCH path = shortestPath((root)-[:STEP|REVISIT*]-(goal))
WHERE all(step IN relationships(path) WHERE step.run = run.id)
UNWIND range(0, length(path) - 1) AS i
WITH i, relationships(path)[i] AS step, nodes(path)[i + 1] AS diagram
RETURN i + 1 AS step, step.rule AS rule, CASE
    WHEN (endNode(step) = diagram) = (step.direction = "forward") THEN "forward" ELSE "backward"
  END AS direction, diagram
ORDER BY i;

// shortest-derivation-rules: Which rules the shortest derivations of all explorations use.
MATCH (run:Zhx:Run {kind: "explore"}) WHERE run.deleted IS NULL
MATCH (root:Diagram {key: run.root}), (goal:Diagram {key: coalesce(run.target, run.smallest)})
WHERE root <> goal
MATCH path = shortestPath((root)-[:STEP|REVISIT*]-(goal))
WHERE all(step IN relationships(path) WHERE step.run = run.id)
UNWIND relationships(path) AS step
RETURN step.rule AS rule, count(*) AS steps, count(DISTINCT run) AS derivations
ORDER BY steps DESC, rule;

// unjoined-pairs: Pairs of rewrites from one diagram that never join again, in a run's first 100.
MATCH (run:Zhx:Run {id: $run})
MATCH (run)-[reached:REACHED]->(g:Diagram) WHERE reached.order < 100
WITH run.id AS id, g ORDER BY reached.order
WITH g, COLLECT {
  MATCH (g)-[step:STEP|REVISIT {run: id}]->(result) WHERE result <> g
  WITH id, result, min(step.rule) AS rule ORDER BY result.key
  RETURN {result: result, rule: rule, below: COLLECT {
    MATCH (result)-[:STEP|REVISIT*0.. {run: id}]->(later) RETURN DISTINCT later
  }}
} AS rewrites
UNWIND range(0, size(rewrites) - 1) AS i
UNWIND rewrites[i + 1..] AS other
WITH g, rewrites[i] AS one, other WHERE none(later IN one.below WHERE later IN other.below)
RETURN g AS diagram, one.rule AS first_rule, one.result AS first,
  other.rule AS second_rule, other.result AS second
LIMIT 25;

// rule-usage: How often each rule applied in a run, and how many diagrams it discovered.
MATCH (run:Zhx:Run {id: $run})
MATCH (run)-[:REACHED]->()-[step:STEP|REVISIT {run: run.id}]->()
RETURN step.rule AS rule, step.direction AS direction, count(*) AS steps,
  count(step.first) AS discovered
ORDER BY steps DESC, rule, direction;

// by-depth: The number and the sizes of a run's diagrams at each depth.
MATCH (run:Zhx:Run {id: $run})
MATCH (run)-[reached:REACHED]->(g:Diagram)
RETURN reached.depth AS depth, count(*) AS diagrams, min(g.size) AS least, max(g.size) AS most
ORDER BY depth;

// local-minima: Diagrams that no single rewrite makes smaller, of those on which all were tried.
MATCH (run:Zhx:Run {id: $run})
// Modulo fusion, level 0 has every rewrite that lowers the weight of the fused form.
WITH run, run.settings CONTAINS '"modulo": "fusion"' AS fused
MATCH (run)-[reached:REACHED]->(g:Diagram)
WHERE (reached.expanded OR reached.level > 0) AND reached.partial IS NULL AND NOT EXISTS {
  (g)-[:STEP|REVISIT {run: run.id}]->(next)
  WHERE CASE WHEN fused THEN next.weight < g.weight ELSE next.size < g.size END
}
RETURN g AS diagram, g.size AS size, reached.depth AS depth
ORDER BY size, reached.order LIMIT 25;

// commuting-rules: For each pair of rules, how often their rewrites of one diagram commute.
MATCH (run:Zhx:Run {id: $run})
MATCH (run)-[start:REACHED]->(g:Diagram) WHERE start.order < 100
WITH run, COLLECT {
  MATCH (g)-[step:STEP|REVISIT {run: run.id}]->(result) WHERE result <> g
  MATCH (result)<-[reached:REACHED]-(own) WITH * SKIP 0 WHERE own = run
  RETURN {rule: step.rule + ":" + step.direction, result: result, reached: reached, next: [
    (result)-[then:STEP|REVISIT {run: run.id}]->(later) | [then.rule + ":" + then.direction, later]
  ]} AS rewrite ORDER BY rewrite.rule
} AS rewrites
UNWIND range(0, size(rewrites) - 1) AS i
UNWIND rewrites[i + 1..] AS other
WITH rewrites[i] AS one, other WHERE one.result <> other.result
// They commute if each rule leads from the other's result to one diagram. That they do not is
// known only where each rule was tried in full on the other's result.
WITH one, other,
  any(way IN one.next WHERE way[0] = other.rule AND [one.rule, way[1]] IN other.next) AS commute,
  all(pair IN [[one.rule, other.reached], [other.rule, one.reached]] WHERE pair[1].partial IS NULL
    AND coalesce(pair[0] IN pair[1].tried, pair[1].expanded)) AS tried
WITH one.rule AS first, other.rule AS second, sum(toInteger(commute)) AS commuting,
  sum(toInteger(tried AND NOT commute)) AS not_commuting,
  sum(toInteger(NOT tried AND NOT commute)) AS unknown
RETURN first, second, commuting, not_commuting, unknown, "the first 100 diagrams" AS looked_at
ORDER BY commuting DESC, first, second;

// confluences: Diagrams that a run derived from several others.
MATCH (run:Zhx:Run {id: $run})
MATCH (run)-[:REACHED]->(g:Diagram)<-[step:STEP {run: run.id}]-(before)
WITH g, count(DISTINCT before) AS parents, collect(DISTINCT step.rule) AS rules
WHERE parents > 1
RETURN g AS diagram, parents, rules
ORDER BY parents DESC, g.key LIMIT 25;

// pattern: Diagrams of a run that hold a pattern, here a Z and an X joined by parallel wires.
MATCH (run:Zhx:Run {id: $run})
MATCH (run)-[:REACHED]->(g:Diagram)-[:HAS]->(z {kind: "Z"})-[wire:WIRE]-(x {kind: "X"})
WITH g, z, x, count(wire) AS wires WHERE wires > 1
RETURN g AS diagram, max(wires) AS wires
ORDER BY g.size, g.key LIMIT 25;

// without-boxes: Diagrams of a run with no H-box, which lie in the phase-free ZX-calculus.
MATCH (run:Zhx:Run {id: $run})
MATCH (run)-[:REACHED]->(g:Diagram)
WHERE NOT EXISTS { (g)-[:HAS]->(part) WHERE part.kind IN ["H", "P"] }
RETURN g AS diagram, g.size AS size
ORDER BY size, g.key LIMIT 25;

// generators: How many generators of each kind and arity a run's diagrams hold.
MATCH (run:Zhx:Run {id: $run})
MATCH (run)-[:REACHED]->(:Diagram)-[:HAS]->(part:Generator)
RETURN part.kind AS kind, part.arity AS arity, count(*) AS generators
ORDER BY kind, arity;

// scalar-steps: The steps of a run that change the power of sqrt d.
MATCH (run:Zhx:Run {id: $run})
MATCH (run)-[:REACHED]->(before:Diagram)-[step:STEP {run: run.id}]->(after:Diagram)
WHERE before.sqrt <> after.sqrt
RETURN before, step.rule AS rule, after, after.sqrt - before.sqrt AS change
ORDER BY before.size + after.size, before.key, after.key LIMIT 25;

// meeting-points: Pairs of runs from different roots that meet, so that the roots are equal.
MATCH (one:Zhx:Run)-[:REACHED]->(g:Diagram)<-[:REACHED]-(other:Zhx:Run)
WHERE one.root < other.root AND one.deleted IS NULL AND other.deleted IS NULL
WITH one, other, g ORDER BY g.size, g.key
RETURN one.id AS one, other.id AS other, count(g) AS shared, head(collect(g)) AS smallest
ORDER BY shared DESC LIMIT 25;

// same-matrix-unconnected: Roots and targets with one exact matrix that no stored rewrites connect.
MATCH (run:Zhx:Run) WHERE run.deleted IS NULL
UNWIND [[run.matrix, run.root], [run.target_matrix, run.target]] AS end
WITH end[0] AS matrix, collect(DISTINCT end[1]) AS keys WHERE matrix IS NOT NULL
UNWIND keys AS first
UNWIND [key IN keys WHERE first < key] AS second
MATCH (lhs:Diagram {key: first}), (rhs:Diagram {key: second})
OPTIONAL MATCH path = shortestPath((lhs)-[:STEP|REVISIT*]-(rhs))
WITH lhs, rhs WHERE path IS NULL
RETURN lhs, rhs
ORDER BY lhs.size + rhs.size, lhs.key, rhs.key LIMIT 25;
