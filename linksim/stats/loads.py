"""What the traffic asks of each sender, and how much of the time each transmitter is on the air."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from linksim.network.blueprint import Blueprint
from linksim.network.records import Cause, Outcome, Record
from linksim.scenario.tables import Traffic
from linksim.stats.stored import LinkFacts
from linksim.stats.totals import Totals, queue_series

_CUT_SHORT = (Cause.DEADLINE, Cause.PREEMPTED)


class Rivals(NamedTuple):
    """Senders of which only one can be on the air, and the share of the time that is for data."""

    senders: frozenset[int]
    data_share: float


def queue_sums(hops: Iterable[Record], blueprint: Blueprint) -> Mapping[int, Counter[str]]:
    """By sender; and for each of its flows too, if they differ in priority."""
    unbounded = [_is_unbounded(flow.traffic) for flow in blueprint.flows]
    is_ranked = len({flow.priority for flow in blueprint.flows}) > 1
    # A multicast packet has a record for each receiver, and asks for what the worst one needs.
    worst: dict[tuple[int, int], Record] = {}
    for record in hops:
        if worst.setdefault((record.sender, record.packet), record).needed < record.needed:
            worst[record.sender, record.packet] = record
    sums: defaultdict[int, Counter[str]] = defaultdict(Counter)
    for record in worst.values():
        of_queue = sums[record.sender]
        of_queue["airtime"] += record.airtime
        if record.gap < 0:
            continue
        of_queue["gap"] += record.gap
        of_queue["offered"] += 1
        of_queue["early"] += record.early and not record.gap
        if record.outcome == Outcome.DROPPED and not record.symbols_sent:
            of_queue["unsent"] += 1
            continue
        needed, held = record.needed, record.held
        if record.cause in _CUT_SHORT:
            whole = blueprint.service_of(record.sender).demand(record.symbols_sent)
            needed, held = whole or (needed, held)
        asked = {"needed": needed, "held": held, "starved": record.starved}
        if unbounded[record.flow]:
            asked["unbounded_held"], asked["unbounded_needed"] = held, needed
            asked["unbounded_queueing"] = record.queueing
        for name, amount in asked.items():
            of_queue[name] += amount
            if is_ranked:
                of_queue[f"{name} of {record.flow}"] += amount
    return sums


def _is_unbounded(traffic: Traffic) -> bool:
    return traffic.queue is None and traffic.deadline is None and traffic.discipline != "preempt"


def _asked(totals: Totals, sender: int, what: str, servers: int = 1) -> float:
    """A packet that was dropped unsent would have asked for as much as the others."""
    queue = totals[queue_series(sender)]
    sent = queue["offered"] - queue["unsent"]
    if not queue["gap"]:
        return 0
    share = queue[what] / servers / queue["gap"]
    return share * queue["offered"] / sent if queue["unsent"] and sent else share


def load_of(link: LinkFacts, totals: Totals) -> float | None:
    """The greater share that the traffic asks for: of the processes, or of the transmitter."""
    shares = (
        max(
            _asked(totals, sender, "held", link["processes"]),
            transmitter_load(Rivals(frozenset([sender]), link.get("data_share", 1)), totals),
        )
        for sender in link["senders"]
    )
    return max(shares, default=0) or None


def senders_by_node(links: Iterable[LinkFacts]) -> Mapping[str, set[int]]:
    senders = defaultdict(set)
    for link in links:
        senders[link["source"]].update(link["senders"])
    return senders


def rivals_by_link(links: list[LinkFacts], half_duplex: bool | list[str]) -> dict[int, set[Rivals]]:
    """The groups that its senders are in: their node's, and those that half duplex makes."""
    nodes, reaching = senders_by_node(links), defaultdict[tuple[str, str], set[int]](set)
    for link in links if half_duplex else ():
        if half_duplex is True or link["target"] in (half_duplex or ()):
            reaching[link["source"], link["target"]].update(link["senders"])
    shared = (senders | nodes.get(target, set()) for (_, target), senders in reaching.items())
    groups = defaultdict(list)
    for group in map(frozenset, (*nodes.values(), *shared)):
        for sender in group:
            groups[sender].append(group)
    return {
        link["number"]: {
            Rivals(group, link.get("data_share", 1))
            for sender in link["senders"]
            for group in groups[sender]
        }
        for link in links
    }


def transmitter_load(rivals: Rivals, totals: Totals) -> float:
    """What they ask of the time that there is for data."""
    return sum(_asked(totals, it, "needed") for it in sorted(rivals.senders)) / rivals.data_share
