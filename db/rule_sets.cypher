// what-follows: Which sets derive which rules, and which a model shows not to.
MATCH (premises:RuleSet)-[result:DERIVES|CANNOT_DERIVE]->(rule:Rule)
RETURN result.dim AS d, premises.names AS rules, type(result) = 'DERIVES' AS derive,
  rule.name AS rule, result.arity AS up_to_arity, result.model AS model
ORDER BY d, rule, size(rules), rules LIMIT 200;
