"""Risk groups and delay limits: a list of failures, each with a demand on what is left."""
