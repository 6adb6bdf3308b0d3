"""Transitions, oracle, beam search, training, and the tagger."""
