"""Schemes: how the two views map onto each other. Each folder here is one method, and ``schemes`` has the tables."""

from .catalogue import choose_scheme, load_scheme
from .scheme import Scheme

__all__ = ["Scheme", "choose_scheme", "load_scheme"]
