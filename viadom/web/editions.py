"""The model that is being served, which a newer one may replace while requests are under way."""

from collections.abc import Callable
from secrets import token_hex

from viadom import Network
from viadom.web.service import Answer, Service


class Editions:
    """A request reads `service` once, and so sees one model throughout."""

    def __init__(self, network: Network, prepare: Callable[[Network], Service]) -> None:
        self.prepare, self.is_watched = prepare, False
        self.publish(prepare(network))

    def publish(self, service: Service) -> None:
        self.service = service
        #: Why the files, as last saved, are not what is served.
        self.problems: list[str] = []
        # The revision would not do: it stays the same when only a rule or a price changes.
        self._edition = token_hex(8)

    def status(self) -> Answer:
        return {"is_watched": self.is_watched, "edition": self._edition, "problems": self.problems}
