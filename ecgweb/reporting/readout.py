"""Every card's reading at once."""

from ecgweb.experiment.result import Result
from ecgweb.reporting.cards import CARDS, Reading


def read_out(result: Result) -> dict[str, Reading]:
    """Return each card's reading, by its key."""
    return {key: card.read(result) for key, card in CARDS.items()}


read_out_beat = read_out
