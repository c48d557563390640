"""Numbers out, no drawing."""
