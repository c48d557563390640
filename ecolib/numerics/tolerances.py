"""How close is close enough. Every tolerance is relative, so that no answer depends on the units."""
