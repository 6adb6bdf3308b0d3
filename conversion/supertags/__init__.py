"""Kulick, Bies and Mott (2012): Penn trees to minimal dependencies with supertags, and back."""

from .scheme import SupertagScheme

SCHEME = SupertagScheme

__all__ = ["SCHEME", "SupertagScheme"]
