"""A timeline that sends chosen packets one at a time, where packets leave no trace."""

import functools
from typing import NamedTuple

import numpy as np

from linksim.codes.decoding import Floats
from linksim.link.clock import now
from linksim.link.conditions import Branches
from linksim.link.packets import Transmission
from linksim.network.blueprint import Blueprint
from linksim.network.ledger import Batch, Quota
from linksim.network.logs import state_key
from linksim.network.timeline import Timeline


class Solo(Timeline):
    """It serves many packets, since building it takes longer than a packet does."""

    def __init__(self, blueprint: Blueprint, plain: bool) -> None:
        super().__init__(blueprint, Quota(0, 0, 1), lambda _: None, plain=plain)
        self.run()
        ((self._only_hop,),) = self._hops

    def send(self, packet: int, branches: Branches, refused_until: int) -> Batch:
        """Its fate depends on its number and its branches alone. Times count from its start."""
        self._packet, self._origin, batches = packet, now(self.env), list[Batch]()
        self._sent = self._only_hop.sender.log = list[Transmission]()
        for name, link in self.links.items():
            key = state_key(self._blueprint, name, packet)
            link.conditions.restart(self._origin, key, branches)
            link.shortcuts.expect_branches(self._origin + refused_until)
        self._start(Quota(packet, packet, 1), batches.append)
        self.run()
        return batches[0]

    def perils(self, until: int) -> "Perils":
        """Of the last packet, at its worst receiver, for the times before `until`.

        They go by what had been sent. What the decoder took in can depend on what came later.
        """
        hop, each = self._only_hop, list[Floats]()
        sent = [(it, min(it.stop, it.position_at(self._origin + until))) for it in self._sent]
        for link, stream in zip(hop.sender.links, hop.streams, strict=True):
            if not (sent and link.settings.feedback.combines):
                return Perils(np.zeros(0), np.zeros(1))
            if order := self._sent[0].transfer.order:
                stream = stream.reordered(*order)
            met = link.conditions.met
            runs = [run for it, stop in sent for run in met(stream, it, it.first, stop)]
            decodings = self._decodings[self._blueprint.kinds[link.name]]
            decoding = decodings.take()
            decoding.begin(self._packet, None)
            each.append(decoding.perils(runs))
            decodings.free.append(decoding)
        # No frame puts gaps between the symbols, as it would tie packets together.
        starts = [
            np.arange(stop - it.first) * float(it.symbol_time) + (it.start - self._origin)
            for it, stop in sent
        ]
        return Perils(np.concatenate(starts), functools.reduce(np.maximum, each))


class Perils(NamedTuple):
    starts: Floats
    """When each symbol began."""
    values: Floats
    """Before the first symbol, and after each."""

    def at(self, time: int) -> float:
        return float(self.values[self.starts.searchsorted(time)])
