"""The network as the engine holds it: names laid out as arcs, and what holds for each part."""
