"""Hashed weights, the averaged perceptron, and the model file."""
