"""What a planner waits for: joining maps, phases and availability."""
