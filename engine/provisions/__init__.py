"""A rules engine for pension plans.

The names in `__all__` are the whole public interface. Every module below this one is private.
"""

from provisions.api.checking import ExampleResult, ExamplesReport, check, run_examples
from provisions.api.plans import Plan, bundled_plans, load
from provisions.api.results import Explanation, Result, Run
from provisions.api.starter import new_plan
from provisions.diagnostics import Diagnostic, ExtractError, PlanError, ProvisionsError

__all__ = [
    "Diagnostic",
    "ExampleResult",
    "ExamplesReport",
    "Explanation",
    "ExtractError",
    "Plan",
    "PlanError",
    "ProvisionsError",
    "Result",
    "Run",
    "bundled_plans",
    "check",
    "load",
    "new_plan",
    "run_examples",
]
