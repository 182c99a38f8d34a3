"""For what share of the time is each terminal cut off? `question.py` asks it."""
