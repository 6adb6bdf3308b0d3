"""Phrases to dependencies by a head table and a relation table: Algorithm 1 of Ghayoomi and Kuhn (2014)."""

from .scheme import HeadScheme

SCHEME = HeadScheme

__all__ = ["SCHEME", "HeadScheme"]
