"""The conversion of Luu, Malamud and Xue (2016): Penn-style trees with traces, from which every arc comes back."""

from .scheme import ProjectionScheme

SCHEME = ProjectionScheme

__all__ = ["SCHEME", "ProjectionScheme"]
