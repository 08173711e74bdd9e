"""Builds a blueprint's links and flows as SimPy processes in one environment."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from simpy import Environment

from linksim.channels.stream import Stream
from linksim.copies import fresh
from linksim.keys import stream_key
from linksim.link.clock import now
from linksim.link.conditions import Conditions, Keys
from linksim.link.happenings import Watch
from linksim.link.intake import Decodings, Intake
from linksim.link.link import Link
from linksim.link.sender import Sender
from linksim.link.shortcuts import Shortcuts
from linksim.link.slots import Slots
from linksim.link.steps import Steps
from linksim.link.transmitter import Transmitter
from linksim.network.blueprint import Blueprint, HopPlan
from linksim.network.duplex import HalfDuplex
from linksim.network.flow import Flow, Hop
from linksim.network.ledger import Batch, Ledger, Quota
from linksim.network.logs import log_met, started_at, state_key
from linksim.network.overhearing import Listener, Overhearing
from linksim.network.script import play
from linksim.network.window import Window
from linksim.scenario.tables import Event


class Timeline:
    """Only what a route uses is built, so an idle link costs nothing.

    `scripted` lets others change `conditions` while it runs. `plain` takes no shortcuts, as a
    watched timeline never does.
    """

    def __init__(
        self,
        blueprint: Blueprint,
        quota: Quota,
        sink: Callable[[Batch], None],
        env: Environment | None = None,
        watch: Watch | None = None,
        scripted: bool = False,
        *,
        plain: bool = False,
    ) -> None:
        scenario = blueprint.scenario
        self._blueprint, self._quota, self._watch = blueprint, quota, watch
        self._plain = plain or watch is not None
        self._changeable = frozenset(
            Event.CONDITIONS if scripted else (key for it in scenario.events for key in it.changes)
        )
        self._half_duplex = blueprint.half_duplex
        self.env = Environment() if env is None else env
        self.slots = Slots(scenario.frame, now(self.env)) if scenario.frame else None
        self.conditions: dict[str, Conditions] = {}
        self.links: dict[str, Link] = {}
        self._decodings: dict[str, Decodings] = {}
        self._transmitters: dict[str, Transmitter] = {}
        self._senders: dict[tuple[str, ...], Sender] = {}
        self._senders_at = Counter(blueprint.ends[links[0]][0] for links in blueprint.senders)
        self._overhears = bool(scenario.network and scenario.network.overhear)

        self._hops = [[self._hop(plan) for plan in flow.hops] for flow in blueprint.flows]
        self._start(quota, sink)
        deaf = {name: node for name in self.links if (node := self._half_duplex_end(name))}
        if deaf:
            HalfDuplex(self.env, self._senders.values(), deaf)
        if scenario.events:
            self.env.process(play(self.env, scenario.events, self.conditions))

    def run(self) -> None:
        self.env.run(until=self.done)

    def _start(self, quota: Quota, sink: Callable[[Batch], None]) -> None:
        blueprint, window = self._blueprint, Window(self.env, self._airtimes)
        ledger = self.ledger = Ledger(self.env, blueprint, quota, sink, window)
        self.done = ledger.done
        overhearing = Overhearing() if self._overhears else None
        for number, (flow, hops) in enumerate(zip(blueprint.flows, self._hops, strict=True)):
            key = stream_key(blueprint.scenario.seed, "traffic", number, quota.index)
            Flow(self.env, number, flow, hops, key=key, ledger=ledger, overhearing=overhearing)

    def _airtimes(self) -> dict[str, int]:
        return {node: it.airtime for node, it in self._transmitters.items()}

    def _hop(self, hop: HopPlan) -> Hop:
        blueprint = self._blueprint
        if hop.links not in self._senders:
            links = [self._link(name, hop) for name in hop.links]
            transmitter = self._transmitter(blueprint.ends[hop.links[0]][0])
            number = blueprint.senders[hop.links]
            key = stream_key(blueprint.scenario.seed, "policy", number)
            steps = Steps(self.env, hop.plan, key)
            self._senders[hop.links] = Sender(self.env, number, steps, links, transmitter)
        listeners = {
            later: Listener(
                self._stream(name, hop), self._conditions(name, hop), self._half_duplex_end(name)
            )
            for later, name in hop.overheard_by.items()
        }
        streams = [self._stream(name, hop) for name in hop.links]
        return Hop(self._senders[hop.links], streams, listeners)

    def _half_duplex_end(self, name: str) -> Transmitter | None:
        node = self._blueprint.ends[name][1]
        return self._transmitter(node) if node in self._half_duplex else None

    def _transmitter(self, node: str) -> Transmitter:
        if node not in self._transmitters:
            self._transmitters[node] = Transmitter(self.env, len(self._transmitters), self.slots)
        return self._transmitters[node]

    def _stream(self, name: str, hop: HopPlan) -> Stream:
        scenario = self._blueprint.scenario
        schedule, channel = hop.plan.schedule, scenario.links[name].channel
        return Stream(
            schedule.spines,
            schedule.indices,
            noise_key=stream_key(scenario.seed, "noise", self._blueprint.numbers[name]),
            first_index=hop.first_index,
            dimensions=channel.dimensions,
            binary=channel.binary,
            erasure=channel.erasure,
        )

    def _conditions(self, name: str, hop: HopPlan) -> Conditions:
        if name not in self.conditions:
            blueprint, replication = self._blueprint, self._quota.index
            seed, number = blueprint.scenario.seed, blueprint.numbers[name]
            settings = blueprint.scenario.links[name]
            if log := log_met(blueprint, name, replication):
                # A log starts with the timeline, whatever the clock says then.
                settings = replace(settings, channel=started_at(log, log.offset - now(self.env)))
            keys = Keys(
                state=state_key(blueprint, name, replication),
                feedback=stream_key(seed, "feedback", number),
                blocks=stream_key(seed, "block ACK", number, replication),
            )
            self.conditions[name] = Conditions(
                settings,
                keys,
                int(hop.plan.settings.link.symbol_time),
                origin=now(self.env),
                slots=self.slots,
                changeable=self._changeable,
            )
        return self.conditions[name]

    def _link(self, name: str, hop: HopPlan) -> Link:
        if name not in self.links:
            blueprint = self._blueprint
            settings, setup = blueprint.scenario.links[name], blueprint.setups[name]
            if (kind := blueprint.kinds[name]) not in self._decodings:
                key = stream_key(blueprint.scenario.seed, "message")
                own = replace(setup, decoder=fresh(setup.decoder))
                self._decodings[kind] = Decodings(
                    partial(fresh(settings.code).new_decoding, own, key)
                )
            conditions = self._conditions(name, hop)
            intake = Intake(self.env, settings, conditions, self._decodings[kind])
            alone = self._senders_at[blueprint.ends[name][0]] == 1 and not self._half_duplex
            shortcuts = Shortcuts(
                settings,
                conditions,
                intake,
                plain=self._plain,
                undisturbed=alone,
                overhears=self._overhears,
            )
            self.links[name] = Link(
                self.env,
                name,
                blueprint.numbers[name],
                settings,
                conditions=conditions,
                intake=intake,
                shortcuts=shortcuts,
                watch=self._watch,
            )
        return self.links[name]
