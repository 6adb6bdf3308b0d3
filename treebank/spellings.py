"""Characters that bracket files spell in their own way, and dependency files usually do not."""

import re

_SPELLINGS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_SPELLINGS |= dict.fromkeys(("``", "''", "“", "”"), '"') | dict.fromkeys("`‘’", "'") | {"\\/": "/", "\\*": "*"}
_SPELT = re.compile("|".join(map(re.escape, _SPELLINGS)))


def respelt(word: str) -> str:
    """The word with plain brackets and quotes, for comparing it with another file's."""
    return _SPELT.sub(lambda match: _SPELLINGS[match[0]], word)
