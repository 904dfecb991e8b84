"""The configuration on a board."""

from datumlink.compiler.config import CONFIG_NAME, BoardConfig, parse_config

__all__ = ["CONFIG_NAME", "BoardConfig", "parse_config"]
