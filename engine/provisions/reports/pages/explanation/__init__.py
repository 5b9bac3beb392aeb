"""Explains a member's figures from the evaluator's trace. `account` words each fact, and the rest arrange them."""
