"""The question on each control's effect from end to end, whose answers become a belief."""

from causalrisk.elicitation.question import Question
from causalrisk.model import Model


def control_questions(model: Model) -> list[Question]:
    return []
