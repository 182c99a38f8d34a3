"""What a planner asks of a design: paths, bottlenecks, failures and risks."""
