"""The installed version of the product."""

from importlib.metadata import version

VERSION = version("rotor-capacity")
