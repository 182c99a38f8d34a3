"""How a network was read, what was merged in it, and what to tell the user of that."""
