"""The exact evaluator, which is the meaning of a rule, and the batch evaluator, which matches it. Private."""
