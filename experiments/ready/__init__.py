"""The parts of ready_models.py."""
