"""Hashing, and templates compiled to tables."""
