"""Floating-point methods, one of each. Their tolerances are named in ``tolerances``."""
