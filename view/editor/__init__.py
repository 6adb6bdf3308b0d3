"""The editor: a local page on which proposed trees are corrected, checked and verified (Qiu et al., section 4)."""
