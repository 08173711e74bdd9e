"""Which backlogs grow for as long as the run lasts, judged by what its packets met."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from linksim.network.window import PARTS
from linksim.stats.loads import Rivals
from linksim.stats.stored import LinkFacts
from linksim.stats.tally import Tally
from linksim.stats.totals import WHOLE, Totals, backlog_series, queue_series

_AS_GOOD_AS_FULL, _NOTABLE = 0.98, 0.02
_LONG_WAIT = 4  # service times
_BACKLOG, _LONG_BACKLOG = 8, 32  # packets
# From the middle of a timeline to its end, a steady rise is by 7/3, and a random walk's by 1.5.
_STEADY_RISE = 1.7


def growing(
    link: LinkFacts, crowded: set[int | None], tally: Tally, totals: Totals, can_change: bool
) -> Iterator[str]:
    """Of "queue", "decoder" and "feedback". If conditions can change, a rise can begin late."""

    def rises(kind: str, number: int) -> bool:
        backlog = totals[backlog_series(kind, number)]
        return _rises_throughout(backlog) or (can_change and _rises_at_the_end(backlog))

    queues = {sender: totals[queue_series(sender)] for sender in link["senders"]}
    if not crowded.isdisjoint(queues) or any(
        queue["starved"]
        or _is_full(queue, "held", _share(queue, "held") / link["processes"])
        or (queue["unbounded_held"] and rises("queue", sender))
        for sender, queue in queues.items()
    ):
        yield "queue"
    if link["waits_for_ever"] and (_never_rests(link, tally) or rises("decoder", link["number"])):
        yield "decoder"
    if rises("feedback", link["number"]):
        yield "feedback"


def spares(link: LinkFacts, flows: set[int], rivals: set[Rivals], totals: Totals) -> bool:
    """Whether some flows, which go before all others at a link, would have room by themselves."""

    def asked(what: str, senders: Iterable[int]) -> float:
        queues = (totals[queue_series(sender)] for sender in senders)
        return sum(
            it[f"{what} of {flow}"] / it["gap"] for it in queues if it["gap"] for flow in flows
        )

    load = max(
        asked("held", link["senders"]) / link["processes"],
        *(asked("needed", it.senders) / it.data_share for it in rivals),
    )
    has_room = load < _AS_GOOD_AS_FULL or not asked("unbounded_held", link["senders"])
    return has_room and not asked("starved", link["senders"])


def is_left_over(link: LinkFacts, tally: Tally, totals: Totals) -> bool:
    """Whether a notable part of the packets was still waiting when the last ones came."""
    places = [backlog_series("queue", sender) for sender in link["senders"]]
    waiting = sum(totals[it]["last"] for it in places)
    if any(totals[queue_series(sender)]["offered"] for sender in link["senders"]):
        waiting += totals[backlog_series("decoder", link["number"])]["last"]
    return waiting > _NOTABLE * tally["delivered"] + 2 * totals[WHOLE]["timelines"]


def _floors(backlog: Tally) -> list[float]:
    return [backlog[f"floor {part}"] / max(1, backlog["timelines"]) for part in range(PARTS)]


def _rises_throughout(backlog: Tally) -> bool:
    floors = _floors(backlog)
    rising = all(earlier < later for earlier, later in pairwise(floors[1:]))
    return rising and floors[-1] > max(_BACKLOG, _STEADY_RISE * floors[PARTS // 2 - 1])


def _rises_at_the_end(backlog: Tally) -> bool:
    *earlier, last = _floors(backlog)
    return last > max(_LONG_BACKLOG, _STEADY_RISE * earlier[-4], *earlier) and (
        earlier[-1] > earlier[-2]
    )


def _share(queue: Tally, what: str) -> float:
    return queue[f"unbounded_{what}"] / queue["gap"] if queue["gap"] else 0


def _is_full(queue: Tally, what: str, load: float) -> bool:
    """Near full load a backlog rises too slowly to see, but what it waits for is never free."""
    backed_up = queue["unbounded_queueing"] > _LONG_WAIT * queue[f"unbounded_{what}"]
    return load > 1 or (load > _AS_GOOD_AS_FULL and backed_up)


def crowded_out(rivals: Rivals, totals: Totals) -> int | None:
    """The one with the longest queue, if the air is full."""
    queues = {sender: totals[queue_series(sender)] for sender in sorted(rivals.senders)}
    load = sum(_share(it, "needed") for it in queues.values()) / rivals.data_share
    longest = max(queues, key=lambda sender: _share(queues[sender], "queueing"))
    return longest if _is_full(queues[longest], "needed", load) else None


def _never_rests(link: LinkFacts, tally: Tally) -> bool:
    """The same for a decoder, whose line is longer than the packets in flight can make it."""
    per_attempt, per_node = link["decoding_times"]
    busy = per_attempt * tally["attempts"] + per_node * tally["nodes"]
    lined_up = tally["decoder_wait"] > _LONG_WAIT * (link["processes"] + 1) * tally["decoding"]
    return lined_up and busy > _AS_GOOD_AS_FULL * tally["window" if tally["format_1"] else "pace"]
