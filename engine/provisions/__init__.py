"""A rules engine for pension plans.

The names in `__all__` are the whole public interface. Every module below this one is private.
"""

from provisions.api.checking import ExampleResult, ExamplesReport, check, run_examples
from provisions.api.comparing import Comparison, compare
from provisions.api.plans import Plan, bundled_plans, load
from provisions.api.replaying import Replay, replay
from provisions.api.reports import Report
from provisions.api.results import Explanation, Result, Run
from provisions.api.starter import new_plan
from provisions.api.studies import Study, project, simulate
from provisions.diagnostics import Diagnostic, ExtractError, PlanError, ProvisionsError

__all__ = [
    "Comparison",
    "Diagnostic",
    "ExampleResult",
    "ExamplesReport",
    "Explanation",
    "ExtractError",
    "Plan",
    "PlanError",
    "ProvisionsError",
    "Replay",
    "Report",
    "Result",
    "Run",
    "Study",
    "bundled_plans",
    "check",
    "compare",
    "load",
    "new_plan",
    "project",
    "replay",
    "run_examples",
    "simulate",
]
