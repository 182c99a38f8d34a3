"""Two fixed trees: the risks that their paths run, and the conflicts that those make."""
