"""Exact work with sympy, mpmath and z3. Nothing here imports numpy or starts a thread, so it runs in a browser."""
