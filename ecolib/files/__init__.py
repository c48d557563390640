"""Reading a model from text. A file is data: nothing in it is ever run."""

from .reader import parse_model, read_model

__all__ = ["parse_model", "read_model"]
