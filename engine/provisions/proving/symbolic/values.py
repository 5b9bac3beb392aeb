"""The values that the prover works with are beside the built-ins that make them."""

from provisions.values.symbolic.values import *  # noqa: F403
