"""The improved Rotor search."""
