"""A link's sending end. It takes each packet through its protocol's steps: send, wait, sleep."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from simpy import Environment

from linksim.knowledge import Verdict
from linksim.link.clock import now
from linksim.link.happenings import Kind
from linksim.link.link import Link
from linksim.link.packets import (
    DONE,
    QUEUED,
    READY,
    SEND,
    SENDING,
    SLEEPING,
    WAIT,
    WAITING,
    Reception,
    Transfer,
    Transmission,
)
from linksim.link.processes import Processes
from linksim.link.steps import Steps
from linksim.link.timers import Timers
from linksim.link.transmitter import Transmitter

_new_tuple = tuple.__new__  # A named tuple's own constructor takes three times as long.


class Sender:
    """Sends over one link, or by multicast over several, through its node's transmitter."""

    def __init__(
        self,
        env: Environment,
        number: int,
        steps: Steps,
        links: Sequence[Link],
        transmitter: Transmitter,
    ) -> None:
        self.number, self.plan, self.links = number, steps.plan, links
        self._env, self._steps, self.transmitter = env, steps, transmitter
        self._watched, self.slots = links[0].watched, links[0].conditions.slots
        link, policy = self.plan.settings.link, self.plan.settings.feedback
        self.symbol_time, self.preamble = int(link.symbol_time), int(link.preamble)
        self._grid = self.slots.grid(self.symbol_time) if self.slots else None
        self._processes = Processes(policy.processes, self._admit, self._drop)
        self._last_arrival = now(env)
        self._timers = Timers(env, number, links, self._ran_out)
        self.log: list[Transmission] | None = None
        """Whoever wants its transmissions puts a list here."""

    @property
    def backlog(self) -> int:
        """How many packets wait, for a process or for the transmitter."""
        return self._processes.waiting + self.transmitter.ready

    def submit(self, transfer: Transfer) -> None:
        time = transfer.arrived = transfer.since = now(self._env)
        if transfer.packet is None:
            transfer.gap = -1
        else:
            transfer.gap, self._last_arrival = time - self._last_arrival, time
            self._tell("arrival", transfer, time)
        self._processes.request(transfer)

    def start(self, transfer: Transfer, contested: bool) -> Transmission | None:
        """The packet has its turn at the transmitter."""
        time = now(self._env)
        if transfer.packet is None:
            transfer.arrived = transfer.since = time
            if not transfer.owner.take(transfer):
                self._processes.give_back()
                return None
            if self._watched:
                self._tell("arrival", transfer, time)
        carries_on = not transfer.paused and transfer.since == time
        if self.slots and not carries_on:
            ready = max(transfer.since, transfer.admitted)
            for_slot = min(time, self.slots.next_start(ready)) - ready
            transfer.frame_wait += for_slot
            transfer.queueing -= for_slot
        elif self.slots:
            transfer.slot_time -= self.slots.taken(time, time)
        transfer.queueing += time - transfer.since
        transfer.since, transfer.stage = time, SENDING
        if transfer.steps is None:
            transfer.steps = self._steps.of(transfer)
            transfer.step = next(transfer.steps, None)
            if transfer.step is None or transfer.step[0] != SEND:
                transfer.stage = SLEEPING
                self._obey(transfer)
                return None
        return self._transmission(transfer, 0 if carries_on else self.preamble, contested)

    def extend(self, transmission: Transmission) -> bool:
        """All of it is out. Asks for the next step, and goes on if that can join it."""
        transfer, first = transmission.transfer, transmission.stop
        if transfer.stage is DONE or first < transfer.step[1]:  # type: ignore[index]
            return False
        step = transfer.step = next(transfer.steps, None)  # type: ignore[arg-type]
        if step is None or step[0] != SEND or transmission.contested:
            return False
        transmission.stop = step[1]
        self._put_on_air(transmission, first)
        return True

    def cut(self, transmission: Transmission) -> None:
        for link in self.links:
            link.medium.cut(transmission)

    def sent(self, transmission: Transmission, airtime: int) -> None:
        transfer, time = transmission.transfer, now(self._env)
        transfer.sent, transfer.since = transmission.stop, time
        transfer.sending += airtime
        if self.slots:
            transfer.frame_wait += time - transmission.begun - airtime
            transfer.slot_time += self.slots.taken(transmission.begun, time)
        if self._watched:
            for link, reception in zip(self.links, transfer.receptions, strict=True):
                link.tell_transmission(transmission, reception)
        if transfer.stage is DONE:
            self._let_go(transfer)
        else:
            transfer.stage = WAITING
            self._obey(transfer)

    def hear(
        self, reception: Reception, ack: bool, intact: bool, answers: int, report: Any
    ) -> None:
        """A verdict has come back. `ack` is what it was read as."""
        transfer = reception.transfer
        if answers <= transfer.timed_out:
            transfer.answered_late = True
        if ack and intact and reception.acked_at is None:
            reception.acked_at = now(self._env)
        if transfer.stage is DONE or reception.confirmed is not None:
            return
        if transfer.heard is not None:
            fields = (ack, answers, report, now(self._env), self.links[reception.link].name)
            transfer.heard.append(_new_tuple(Verdict, fields))
        if ack:
            reception.confirmed, reception.misled = answers, not intact
        elif answers > reception.refused:
            reception.refused = answers
        if ack and (len(self.links) == 1 or all(it.confirmed for it in transfer.receptions)):
            self._finish(transfer)
        elif transfer.stage is WAITING and transfer.is_answered():
            self._go_on(transfer)

    def expire(self, transfer: Transfer) -> None:
        """The packet's deadline has come, which both ends know."""
        for link, reception in zip(self.links, transfer.receptions, strict=True):
            if reception.open and (transfer.stage is not DONE or link.receiver.owes(reception)):
                reception.open, transfer.dropped_by = False, transfer.dropped_by or "deadline"
                link.shortcuts.closed(reception)
        if transfer.stage is not DONE:
            self._finish(transfer)

    def close(self, transfer: Transfer) -> None:
        transfer.owner.closed(transfer)
        for reception in transfer.receptions:
            if reception.decoding or reception.open:
                self.links[reception.link].receiver.forget(reception)
            reception.accepted_from = None
        # Without these cycles, it is freed at once.
        transfer.receptions, transfer.steps, transfer.view = [], None, None

    def _obey(self, transfer: Transfer) -> None:
        """Carries out the packet's next step. A protocol that has none left gives up."""
        while (step := transfer.step) is not None:
            if step[0] == SEND:
                transfer.stage = READY
                self.transmitter.offer(transfer)
                return
            transfer.paused = True
            if step[0] != WAIT:
                transfer.stage = SLEEPING
                self._timers.sleep(transfer, step)
                return
            if not transfer.is_answered():
                transfer.stage = WAITING
                if self._timers.times_out:
                    self._timers.wait(transfer, step)
                return
            transfer.step = next(transfer.steps, None)  # type: ignore[arg-type]
        self._finish(transfer)

    def _go_on(self, transfer: Transfer) -> None:
        """After a NACK, a timeout or a sleep."""
        time = now(self._env)
        transfer.feedback_wait += time - transfer.since
        transfer.since, transfer.step = time, next(transfer.steps, None)  # type: ignore[arg-type]
        self._obey(transfer)

    def _ran_out(self, transfer: Transfer) -> None:
        if transfer.stage is WAITING:
            transfer.timed_out = transfer.sent
            self._tell("timeout", transfer, transfer.since)
        self._go_on(transfer)

    def _transmission(self, transfer: Transfer, preamble: int, contested: bool) -> Transmission:
        time, first, ends = transfer.since, transfer.sent, transfer.ends
        start = self.slots.after(time, preamble) if self.slots else time + preamble
        stop = ends[bisect_right(ends, first)] if contested else transfer.step[1]  # type: ignore[index]
        if transfer.paused:
            transfer.paused, transfer.resumed_from = False, first
        transmission = Transmission(
            transfer, first, stop, time, preamble, start, self.symbol_time, self._grid, contested,
            transfer.queueing, transfer.sending, transfer.feedback_wait, transfer.frame_wait,
            transfer.slot_time,
        )  # fmt: skip
        self._put_on_air(transmission, first)
        if self.log is not None:
            self.log.append(transmission)
        if transfer.rules.is_overheard:
            transfer.owner.started(transmission)
        return transmission

    def _put_on_air(self, transmission: Transmission, first: int) -> None:
        for reception in transmission.transfer.receptions:
            if reception.needed_from < transmission.stop and first < reception.needed_until:
                self.links[reception.link].medium.send(transmission, reception, first)

    def _admit(self, transfer: Transfer) -> None:
        transfer.admitted, transfer.stage = now(self._env), READY
        self.transmitter.offer(transfer)

    def _drop(self, transfer: Transfer, cause: str) -> None:
        transfer.dropped_by = cause
        self._finish(transfer)

    def _finish(self, transfer: Transfer) -> None:
        """The sender is done with the packet, but for a symbol that is on the air."""
        stage, transfer.stage = transfer.stage, DONE
        if stage is QUEUED:
            self._processes.withdraw(transfer)
        else:
            transfer.released = now(self._env)
            if stage is READY:
                self.transmitter.withdraw(transfer)
            elif stage is SENDING:
                self.transmitter.stop_after_symbol()
            self._steps.learn_from(transfer)
            self._processes.give_back()
        if stage is not SENDING:
            self._let_go(transfer)

    def _let_go(self, transfer: Transfer) -> None:
        transfer.finished = now(self._env)
        if transfer.view:
            self._steps.ended(transfer)
        transfer.release()

    def _tell(self, kind: Kind, transfer: Transfer, start: int) -> None:
        if self._watched:
            for link in self.links:
                link.tell(kind, start, transfer, range(transfer.sent))
