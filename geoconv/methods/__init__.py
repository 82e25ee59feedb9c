"""The solvers, on numpy. They see float64 arrays and semi-axes, and nothing else. Internal."""
