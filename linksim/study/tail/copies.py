"""Runs a population's packets and their copies, one at a time, through the one engine."""

from dataclasses import dataclass
from random import Random

from linksim.codes.ideal import IdealCode
from linksim.keys import stream_key
from linksim.link.conditions import Branches
from linksim.network.blueprint import Blueprint
from linksim.network.ledger import Quota
from linksim.network.records import Cause, Outcome, Record
from linksim.network.solo import Solo
from linksim.stats.split import Split
from linksim.stats.splitting import Population
from linksim.study.tail.population import Fate, Run, follow

_LOSSES = {it: it.name.lower() for it in Cause} | {
    Cause.NONE: "a wrong message was accepted",
    Cause.OUT_OF_SYMBOLS: "the transmitter gave up, at link.max_symbols or by its policy",
    Cause.STALLED: "the decoder stalled",
    Cause.FALSE_ACK: "a NACK was taken for an ACK",
    Cause.DEADLINE: "traffic.deadline passed",
}


@dataclass(frozen=True)
class PopulationWork:
    """To the workers, a population is a replication."""

    blueprint: Blueprint
    split: Split
    down_to: float

    def replicate(self, quota: Quota) -> Population:
        random = Random(stream_key(self.blueprint.scenario.seed, "tail", quota.index))
        packets = range(quota.first, quota.first + quota.count)
        return follow(quota.index, packets, fates(self.blueprint), self.down_to, random)


def fates(blueprint: Blueprint, plain: bool = False) -> Run:
    solo = Solo(blueprint, plain)
    listens = any(it.feedback.defines("transmit") for it in blueprint.scenario.links.values())

    def run(packet: int, branches: Branches, refused_until: int) -> Fate:
        batch = solo.send(packet, branches, refused_until)
        (whole,), receivers = batch.packets, batch.hops or batch.packets
        decided = max(_decided(record, listens) for record in receivers) - whole.arrival
        is_only_late = len(receivers) == 1 and whole.outcome != Outcome.UNDETECTED
        end = whole.latency if whole.delivered else _LOSSES[Cause(whole.cause)]
        refused_until = decided - 1 if is_only_late else 0
        return Fate(decided, end, whole.attempts, refused_until, solo.perils(decided).at)

    return run


def _decided(record: Record, listens: bool) -> int:
    """The end of the last symbol that it needed. A later branch would change nothing."""
    if not record.delivered:
        # The luck of a verdict at that very instant may be what ended it.
        return record.finished + 1
    # While a slow decoder works, a policy that listens can still add to what it will be given.
    decoder_time = 0 if listens else record.decoder_wait + record.decoding
    return record.accepted - record.propagation - decoder_time


def repeats_hard_messages(blueprint: Blueprint) -> bool:
    """Whether a message with close neighbours keeps them from try to try, and in all its copies."""
    repeats = any(not link.feedback.combines for link in blueprint.links_heard.values())
    return repeats and not isinstance(blueprint.scenario.code, IdealCode)


def sudden_chances(blueprint: Blueprint, attempts: float) -> dict[str, float]:
    """Bounds on the chance of what can make a packet very late, or lose it, in a single step."""
    detector = blueprint.scenario.detector
    policies = [link.feedback for link in blueprint.links_heard.values()]
    by_crc = attempts * detector.candidates * 2.0**-detector.spent_bits
    return {
        "a wrong message that is accepted": by_crc if detector.spent_bits else detector.most_doubt,
        "a NACK that is taken for an ACK": attempts * max(it.nack_as_ack for it in policies),
        "a NACK that is lost": attempts * max(0 if it.streams else it.loss for it in policies),
    }
