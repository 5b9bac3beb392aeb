"""The terms that the prover works with are among the values, beside the built-ins that make them."""

from provisions.values.symbolic.terms import *  # noqa: F403
