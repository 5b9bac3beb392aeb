"""Whether any possible member can lose, gain or fail: by construction, by search, and by a solver."""
