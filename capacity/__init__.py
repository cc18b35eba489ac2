"""Capacity of double-track railway sections that passenger and freight trains share."""
