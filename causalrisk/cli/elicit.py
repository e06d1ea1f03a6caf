"""The commands that give a model its numbers: questions for experts, and their answers."""

from typing import Any

HELP = "Ask experts for a model's numbers, and take in their answers.\n\nExample: causalrisk elicit ask payments.yaml"

COMMANDS: list[Any] = []
