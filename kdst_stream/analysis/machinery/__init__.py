"""What the questions are answered with: flows, failures and quickest paths on a wiring."""
