"""In what order should a design be built? `question.py` asks it."""
