"""Whom each row of a point's tables is about, and how an overload bears on them."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from linksim.stats import backlogs, loads
from linksim.stats.stored import FlowFacts, LinkFacts, PointFacts
from linksim.stats.tally import Tally
from linksim.stats.totals import WHOLE, Totals, flow_series, link_series


class Subject(NamedTuple):
    """The packets that a row is about, and which of their figures only measure the run's length."""

    tally: Tally
    late: bool
    """Their waits grow without limit."""
    acks_late: bool
    held_back: bool
    """They come out more slowly than they go in."""


class Subjects:
    def __init__(self, facts: PointFacts, totals: Totals) -> None:
        self.facts, self.totals = facts, totals
        self.is_network = facts["settings"]["network"] is not None
        self.used_links = [link for link in facts["links"] if link["senders"]]
        self.is_format_1 = bool(totals[WHOLE]["format_1"])
        self._nodes = loads.senders_by_node(self.used_links)
        half_duplex = self.is_network and facts["settings"]["network"]["half_duplex"]
        self._rivals = loads.rivals_by_link(self.used_links, half_duplex)
        # Many links can share one group, which is then worked out once.
        self._groups = set[loads.Rivals]().union(*self._rivals.values())

    def tally_of(self, link: LinkFacts) -> Tally:
        return self.totals[link_series(link["number"]) if self.is_network else WHOLE]

    def flow_tally(self, flow: FlowFacts) -> Tally:
        return self.totals[flow_series(flow["number"], flow["links"][-1])]

    @cached_property
    def growing(self) -> dict[int, list[str]]:
        """By link, the places at which packets pile up for as long as the run lasts."""
        # A log's own ups and downs are what a run on it is about, and each of them ends.
        on_a_log = any(link["log_time"] for link in self.used_links)
        can_change = not (on_a_log or self.facts["split"]["warm_up"])
        crowded = {backlogs.crowded_out(it, self.totals) for it in self._groups}
        return {
            link["number"]: list(
                backlogs.growing(link, crowded, self.tally_of(link), self.totals, can_change)
            )
            for link in self.used_links
        }

    @cached_property
    def _holding_back(self) -> set[int]:
        """With no warm-up, a queue that has a limit does so too, while it fills."""
        from_empty = not self.facts["split"]["warm_up"]
        return {
            link["number"]
            for link in self.used_links
            if set(self.growing[link["number"]]) - {"feedback"}
            or (from_empty and backlogs.is_left_over(link, self.tally_of(link), self.totals))
        }

    def _subject(self, tally: Tally, links: list[int], upstream: Iterable[int] = ()) -> Subject:
        places = {place for link in links for place in self.growing[link]}
        held_back = not self._holding_back.isdisjoint([*links, *upstream])
        return Subject(tally, bool(places - {"feedback"}), bool(places), held_back)

    @cached_property
    def whole(self) -> Subject:
        return self._subject(self.totals[WHOLE], list(self.growing))

    def of_flow(self, flow: FlowFacts) -> Subject:
        return self._subject(self.flow_tally(flow), self._links_felt(flow))

    def of_link(self, link: LinkFacts) -> Subject:
        number = link["number"]
        routes = (flow["links"] for flow in self.facts["flows"] if number in flow["links"])
        upstream = (it for route in routes for it in route[: route.index(number)])
        return self._subject(self.tally_of(link), [number], upstream)

    def _links_felt(self, flow: FlowFacts) -> list[int]:
        """Its route, less the links at which only packets of a lower priority pile up."""
        flows, priority = self.facts["flows"], flow.get("priority", 0)
        ahead = {it["number"] for it in flows if it.get("priority", 0) >= priority}

        def is_spared(link: LinkFacts) -> bool:
            ranked = any(it["number"] not in ahead for it in flows)
            if not ranked or self.growing[link["number"]] != ["queue"]:
                return False
            return backlogs.spares(link, ahead, self._rivals[link["number"]], self.totals)

        return [it for it in flow["links"] if not is_spared(self.facts["links"][it])]
