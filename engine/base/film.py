"""What a plot or a map needs to be played through time."""

from dataclasses import dataclass

from engine.base import Array


@dataclass(frozen=True, eq=False)
class Film:
    """One run through time. Its partial plots or maps all carry the same Film object."""

    generations: int
    swings: bool = False  # play it slowly, or it would flash
    unit: str = "Generation"
    step: float = 1  # units from one frame to the next
    pan: Array | None = None  # by frame, how far the view has moved along x
    acts: tuple[str, ...] = ()  # by frame, what is going on
