"""Chinese Universal Dependencies, rewritten in the tags and arcs of PMT."""

from .scheme import UdToPmtScheme

SCHEME = UdToPmtScheme

__all__ = ["SCHEME", "UdToPmtScheme"]
