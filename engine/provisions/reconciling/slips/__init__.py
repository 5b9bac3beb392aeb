"""The known mistakes that another system might have made, which reports call slips.

Each is derived from the plan, and none from knowledge of a scheme.
"""
