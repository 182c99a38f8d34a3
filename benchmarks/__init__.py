"""Measurements of speed, memory and cost, each beside a baseline in the same run."""
