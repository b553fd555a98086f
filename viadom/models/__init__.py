"""Networks, constraints, expressions and the plain evaluator. No solver is known here."""
