"""Attachment and bracket scores, and the significance of a difference between them."""

from .counts import Counts
from .scores import Scores
from .significance import Difference, bootstrap

__all__ = ["Counts", "Difference", "Scores", "bootstrap"]
