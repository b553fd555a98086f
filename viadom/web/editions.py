"""The model that is being served, which a newer one may replace while requests are under way."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from secrets import token_hex

from viadom import Network
from viadom.web.changes import Changes
from viadom.web.refusals import Refusal
from viadom.web.service import Answer, Service


@dataclass(frozen=True)
class _Edition:
    """It is replaced as a whole, so that a status never mixes two saves."""

    service: Service | None = None
    #: What it did to the edition before.
    changes: Changes | None = None
    #: Why the files, as last saved, are not what is served.
    problems: Sequence[str] = ()
    warnings: Sequence[str] = ()
    #: New at each good save, even one that leaves the revision as it is.
    mark: str = field(default_factory=lambda: token_hex(8))


class Editions:
    """A request reads `service` once, and so sees one model throughout."""

    def __init__(self, network: Network | None, prepare: Callable[[Network], Service]) -> None:
        self.prepare = prepare
        self.is_watched = False
        self._edition = _Edition(None if network is None else prepare(network))

    @property
    def service(self) -> Service:
        service = self._edition.service
        if service is None:
            raise Refusal(
                503, "no-model", "There is no model yet. It is served once it is saved without faults."
            )
        return service

    @property
    def network(self) -> Network | None:
        service = self._edition.service
        return None if service is None else service.network

    @property
    def changes(self) -> Changes | None:
        return self._edition.changes

    def publish(self, service: Service, warnings: Sequence[str], changes: Changes | None) -> None:
        self._edition = _Edition(service, changes, warnings=warnings)

    def reject(self, problems: Sequence[str], warnings: Sequence[str]) -> None:
        """The last good model stays."""
        self._edition = replace(self._edition, problems=problems, warnings=warnings)

    def status(self) -> Answer:
        edition = self._edition
        changes = edition.changes
        # Read before the lines, which are final once it is false.
        is_comparing = changes is not None and changes.is_under_way
        return {
            "is_watched": self.is_watched,
            "has_model": edition.service is not None,
            "edition": edition.mark,
            "problems": list(edition.problems),
            "warnings": list(edition.warnings),
            "changes": [] if changes is None else changes.lines,
            "is_comparing": is_comparing,
        }
