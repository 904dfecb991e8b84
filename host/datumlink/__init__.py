"""Desktop reference, tools and bench for the datumcore firmware."""

__version__ = "0.2.0"
