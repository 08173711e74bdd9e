"""A flow on the timeline: its traffic source, and each packet's way from hop to hop."""

from dataclasses import dataclass

from simpy import Environment

from linksim.channels.stream import Stream
from linksim.codes.decoding import Message
from linksim.link.clock import Agenda, Alarm, Phase, Process, now
from linksim.link.packets import QUEUED, FlowRules, Reception, Symbols, Transfer, Transmission
from linksim.link.sender import Sender
from linksim.network.arrivals import gaps_of
from linksim.network.blueprint import FlowPlan
from linksim.network.destination import Destination
from linksim.network.ledger import Ledger
from linksim.network.overhearing import Listener, Overheard, Overhearing
from linksim.network.records import Outcome, Record, record_of


@dataclass(frozen=True)
class Hop:
    sender: Sender
    streams: list[Stream]
    """One for each of the sender's links."""
    listeners: dict[int, Listener]
    """By the later hop whose receiver overhears this one."""


class Flow:
    def __init__(
        self,
        env: Environment,
        number: int,
        plan: FlowPlan,
        hops: list[Hop],
        *,
        key: int,
        ledger: Ledger,
        overhearing: Overhearing | None,
    ) -> None:
        traffic = self.traffic = plan.traffic
        self.env, self.number, self.hops = env, number, hops
        self.ledger, self.overhearing, self._key = ledger, overhearing, key
        self.rules = FlowRules(traffic.queue, traffic.discipline, plan.priority, bool(overhearing))
        self.destinations = [Destination(link, traffic.deadline) for link in hops[-1].sender.links]
        self.deadlines: Agenda[RoutedPacket] | None = None
        if traffic.deadline:
            alarm = Alarm(env, Phase.DEADLINE, number)
            self.deadlines = Agenda(env, alarm, RoutedPacket.expire, RoutedPacket.is_under_way)
        env.process(self._arrivals())

    def saturate(self) -> None:
        """Claims processes until every one is taken, and one more claim waits."""
        while not self.ledger.exhausted:
            if RoutedPacket(self).enter(0, None).stage is QUEUED:
                return

    def _arrivals(self) -> Process:
        alarm = Alarm(self.env, Phase.TRAFFIC, self.number)
        if self.traffic.saturated:
            yield alarm.after(0)
            self.saturate()
            return
        gaps = gaps_of(self.traffic, self._key, self.ledger.needs_more, self.ledger.ahead)
        while not self.ledger.exhausted and (gap := next(gaps, None)) is not None:
            yield alarm.after(gap)
            packet = RoutedPacket(self)
            if not packet.begin():
                return
            packet.enter(0, None)


class RoutedPacket:
    """One packet from end to end. It owns its transfer on each hop."""

    __slots__ = (
        "_arrival", "_deadline", "_flow", "_number", "_overheard", "_place", "_reached", "_records",
        "_transfers",
    )  # fmt: skip

    def __init__(self, flow: Flow) -> None:
        self._flow, self._reached = flow, 0
        self._number: int | None = None
        self._deadline: int | None = None
        self._transfers: list[Transfer] = []
        self._records: list[list[Record]] = []
        self._overheard: dict[int, list[Overheard]] = {}

    def begin(self) -> bool:
        issued = self._flow.ledger.issue()
        if issued is None:
            return False
        (self._place, self._number), self._arrival = issued, now(self._flow.env)
        if deadline := self._flow.traffic.deadline:
            self._deadline = self._arrival + deadline
        return True

    def enter(self, number: int, wrong_message: Message | None) -> Transfer:
        flow = self._flow
        hop = flow.hops[number]
        transfer = Transfer(
            self, hop.sender, flow.rules, self._number, number, wrong_message, self._deadline
        )
        for link, stream in enumerate(hop.streams):
            transfer.receptions.append(Reception(transfer, link, stream))
        self._transfers.append(transfer)
        self._records.append([])
        if self._number is not None:
            if not number:
                self._set_deadline()
            self._finds("queue", hop.sender.number, hop.sender.backlog)
        hop.sender.submit(transfer)
        return transfer

    def take(self, transfer: Transfer) -> bool:
        if not self.begin():
            # Without these cycles, it is freed at once.
            self._transfers, transfer.receptions = [], []
            return False
        transfer.packet, transfer.deadline = self._number, self._deadline
        self._set_deadline()
        return True

    def replenish(self) -> None:
        self._flow.saturate()

    def started(self, transmission: Transmission) -> None:
        if overhearing := self._flow.overhearing:
            hop = self._flow.hops[transmission.transfer.hop]
            overhearing.started(transmission, hop.sender.transmitter)
            for later, listener in hop.listeners.items():
                overheard = overhearing.listen(listener, transmission)
                self._overheard.setdefault(later, []).append(overheard)

    def overheard(self, transfer: Transfer) -> list[Symbols]:
        if not (audible := self._overheard.get(transfer.hop)):
            return []
        time = now(self._flow.env)
        symbols = [some for it in audible for some in it.take(time)]
        audible[:] = [it for it in audible if not it.is_over(time)]
        return symbols

    def accepted(self, reception: Reception) -> None:
        flow, transfer = self._flow, reception.transfer
        link = flow.hops[transfer.hop].sender.links[reception.link]
        window = flow.ledger.window
        if counts := flow.ledger.has_company:
            self._finds("decoder", link.number, link.receiver.backlog)
            self._finds("feedback", link.number, link.feedback.backlog)
        if counts and window.is_open and reception.wrong_message is transfer.wrong_message:
            window.delivered[None, link.number] += 1
        if transfer.hop + 1 < len(flow.hops):
            self.enter(transfer.hop + 1, reception.wrong_message)
        elif reception.wrong_message is None:
            flow.destinations[reception.link].accept(self._arrival, now(flow.env))
            self._reached += 1
            if counts and window.is_open:
                window.delivered[flow.number, link.number] += 1
                window.delivered[None, None] += self._reached == len(flow.destinations)
            if self._reached == len(flow.destinations):
                flow.ledger.passed(self._place)

    def closed(self, transfer: Transfer) -> None:
        flow, records = self._flow, self._records[transfer.hop]
        sender = flow.hops[transfer.hop].sender
        for reception in transfer.receptions:
            link = sender.links[reception.link]
            records.append(record_of(reception, sender, link.number, flow.number))
            if link.watched:
                outcome = Outcome(records[-1].outcome).name.lower()
                link.tell("end", transfer.arrived, transfer, range(transfer.sent), result=outcome)
        self._transfers.remove(transfer)
        if not self._transfers:
            if len(self._records) > 1:
                records = [hop for (hop,) in self._records]
            self._overheard.clear()
            flow.ledger.close(self._place, records, flow.destinations)

    def is_under_way(self) -> bool:
        return bool(self._transfers)

    def expire(self) -> None:
        for transfer in list(self._transfers):
            self._flow.hops[transfer.hop].sender.expire(transfer)

    def _set_deadline(self) -> None:
        if self._flow.deadlines and self._deadline is not None:
            self._flow.deadlines.add(self._deadline, self)

    def _finds(self, kind: str, number: int, waiting: int) -> None:
        ledger = self._flow.ledger
        if self._place < ledger.stop:
            ledger.window.backlogs[kind, number].see(waiting)
