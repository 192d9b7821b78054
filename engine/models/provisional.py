"""A first verdict from a cheaper calculation, for when the real one is slow to come."""

from dataclasses import replace

from engine.base.results import Answer

_NOTE = "Provisional."


def provisional(answer: Answer, basis: str) -> Answer:
    """It says so in its headline and in every result. `basis` names the cheaper calculation."""
    return Answer(
        answer.verdict,
        f"Provisional: {answer.headline}",
        f"{answer.detail} This is from {basis}, and may change when the full calculation ends.".lstrip(),
        (),
        {
            name: replace(one, provisional=True, note=one.note or _NOTE)
            for name, one in answer.results.items()
        },
    )
