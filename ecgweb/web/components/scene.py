"""What Explore's plots and cards are drawn from."""

from dataclasses import dataclass

from ecgweb.experiment.result import Result
from ecgweb.lazy import cached_property
from ecgweb.settings.declaring import Setting
from ecgweb.settings.kinds import Number, Numbers
from ecgweb.web.figures.window import Window, choose_window
from ecgweb.web.state.links import Query

ZOOM = Setting(
    name="zoom",
    kind=Numbers(Number(-1e8, 1e8, "s"), most=2),
    default=None,
    label="Zoom",
    help="The span that the time plots show.",
)


@dataclass(frozen=True)
class ExploreScene:
    """The page's address, the result of its settings, and any result that was pinned."""

    query: Query
    result: Result
    pinned: Result | None

    @cached_property
    def window(self) -> Window:
        """The stretch of the excerpt that the time plots show."""
        return choose_window(self.result.reference, ZOOM.read(self.query.get("zoom")))

    @property
    def shows_beat(self) -> bool:
        """Whether the overlay shows the median beat, and not the strip."""
        return self.query.get("overlay") == "beat"
