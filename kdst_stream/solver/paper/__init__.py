"""The algorithm of Cohen, Kamma and Niklanovits. docs/algorithm.md maps the paper to the code."""
