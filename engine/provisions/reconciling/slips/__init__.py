"""The slips that another system might have made. Each is derived from the plan, and none from knowledge of a scheme."""
