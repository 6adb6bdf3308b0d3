"""The derivation of Qiu et al. (2014), section 3: a binary phrase for each arc."""

from .scheme import DerivationScheme

SCHEME = DerivationScheme

__all__ = ["SCHEME", "DerivationScheme"]
