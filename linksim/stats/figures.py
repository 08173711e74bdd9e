"""Turns a point's totals into the rows of its tables."""

from functools import cached_property

from linksim.network.records import LATENCY_PARTS
from linksim.stats import estimates, loads, tails
from linksim.stats.columns import (
    CAUSES,
    COUNTS,
    ESTIMATED,
    PERCENTILES,
    RATIOS,
    Row,
    with_interval,
)
from linksim.stats.estimates import Estimate
from linksim.stats.stored import FlowFacts, LinkFacts
from linksim.stats.subjects import Subject, Subjects
from linksim.stats.tally import Tally
from linksim.stats.totals import WHOLE, node_series, queue_series
from linksim.units import SECOND, duration

# An age is withheld if a greater share of packets came before there was any.
_MOST_AGELESS = 0.02
# A shorter run too often lacks all of a queue's long busy periods, of 1/(1 − load)² packets.
_SETTLINGS, _BUSY_PERIODS = 10, 50


def is_ageless(tally: Tally) -> bool:
    return tally["ageless"] > _MOST_AGELESS * tally["packets"]


def _seconds(total: float | None, count: int = 1) -> float | None:
    return total / (count * SECOND) if count and total is not None else None


class Figures(Subjects):
    @property
    def _is_from_empty(self) -> bool:
        return not (self.facts["split"]["warm_up"] or self.is_format_1)

    @cached_property
    def queues(self) -> bool:
        """Whether some packets come of their own accord, and so can queue."""
        senders = (sender for link in self.used_links for sender in link["senders"])
        return any(self.totals[queue_series(sender)]["gap"] for sender in senders)

    @cached_property
    def _loads(self) -> list[float]:
        """Of each link, and of each group of senders that take turns."""
        found = [loads.load_of(link, self.totals) or 0 for link in self.used_links]
        groups = () if self.is_format_1 else self._groups
        return found + [loads.transmitter_load(it, self.totals) for it in groups]

    @cached_property
    def packets_for_intervals(self) -> float:
        """How many it takes for slow queues to show how sure their latency is."""
        if self.is_format_1 or not (self.queues and self.totals[WHOLE]["queueing"]):
            return 0
        slack = min(abs(1 - load) for load in self._loads)
        # The settling time is a guess on the safe side, and the load ignores how regular they are.
        guessed = _SETTLINGS * self.facts["split"]["settling"]
        return float(min(guessed, _BUSY_PERIODS / slack**2) if slack else guessed)

    @property
    def is_too_short(self) -> bool:
        return self.totals[WHOLE]["packets"] < self.packets_for_intervals

    def capacity(self, link: LinkFacts) -> float:
        if link["name"] in self.totals.capacities:
            return self.totals.capacities[link["name"]] / self.totals[WHOLE]["span"]
        return link["capacity"]

    def utilisation(self, node: str) -> float | None:
        """The share of the time in which a node's transmitter is on the air."""
        whole = self.totals[WHOLE]
        if self.whole.held_back:
            airtime, time = self.totals[node_series(node)]["airtime"], whole["window"]
        else:
            airtime = sum(self.totals[queue_series(it)]["airtime"] for it in self._nodes[node])
            time = max(airtime, whole["pace"])
        return airtime / time if time and not self.is_format_1 else None

    def ratio_of(self, figure: str, subject: Subject) -> tuple[str, str, float]:
        """A figure's numerator and denominator among the sums, and its scale."""
        bits, whole = self.facts["payload_bits"], self.totals[WHOLE]
        if figure != "goodput_bps":
            top, bottom, scale = RATIOS[figure]
            return top, bottom, bits if figure.endswith("rate") else scale
        top, time = ("carried", "window") if subject.held_back else ("delivered", "pace")
        # If the only transmitter never rests, the first and last packets can hide some of its time.
        symbol_time = self.used_links[0]["symbol_time"]
        symbols = whole["symbols_sent"] * symbol_time
        if len(self.used_links) == len(self.facts["flows"]) == 1 and symbols >= whole["airtime"]:
            if symbols > whole[time] and (self.is_format_1 or not subject.held_back):
                return "delivered", "symbols_sent", bits * SECOND / symbol_time
        elif len(self._nodes) == 1 and subject.tally is whole and self._is_from_empty:
            time = "airtime" if time == "pace" and whole["airtime"] > whole[time] else time
        return top, time, float(bits * SECOND)

    def estimate(self, figure: str, subject: Subject) -> Estimate:
        """Of a column that has an interval."""
        tally = subject.tally
        if figure == "failure_share":
            return estimates.failure_share(tally, self._memory(subject))
        if figure == "late_share":
            after = self.facts["settings"].get("late_after")
            return self.late_share(duration(after), subject) if after else Estimate()
        if figure.endswith("_s"):
            withheld = subject.acks_late if figure.startswith("ack") else subject.late
            return Estimate() if withheld else self._time(figure, tally)
        top, bottom, scale = self.ratio_of(figure, subject)
        if top == "delivered" or (top == "carried" and self.is_format_1):
            return estimates.delivery_ratio(tally, bottom, top).times(scale)
        return estimates.ratio(tally, top, bottom).times(scale)

    def late_share(self, latency: int, subject: Subject) -> Estimate:
        if subject.late:
            return Estimate()
        found = tails.late_share(subject.tally, latency, self._memory(subject))
        return Estimate(found.value) if self.is_too_short else found

    def _memory(self, subject: Subject) -> int | None:
        """In the subject's own packets, of which a stretch of the whole traffic holds fewer."""
        memory, packets = self.facts.get("memory"), self.totals[WHOLE]["packets"]
        if not (memory and packets) or self.is_format_1 or subject.acks_late:
            return None
        return max(1, -(-memory * subject.tally["packets"] // packets))

    def _time(self, figure: str, tally: Tally) -> Estimate:
        name, kind, _ = figure.rsplit("_", 2)
        if name == "age" and is_ageless(tally):
            return Estimate()
        if kind in PERCENTILES:
            found = Estimate(*map(_seconds, tails.percentile(tally, name, PERCENTILES[kind])))
        else:
            top, bottom, scale = RATIOS[figure]
            skewed = self.queues and tally.is_clustered and name != "age"
            found = (estimates.skewed_ratio if skewed else estimates.ratio)(tally, top, bottom)
            mean = _seconds(tally[top], tally[bottom] * (2 if name == "age" else 1))
            found = found.times(scale)._replace(value=mean)
        # An age spans two packets, so neighbouring ones are no independent samples of it.
        unsure = self.facts["split"]["independent"] if name == "age" else self.is_too_short
        return Estimate(found.value) if unsure else found

    def _row(self, subject: Subject) -> Row:
        tally = subject.tally
        ran = tally["packets"] > 0
        row: Row = {name: tally[name] if ran else None for name in COUNTS}
        for figure in ESTIMATED:
            row |= with_interval(figure, self.estimate(figure, subject))
        for name, withheld in (("latency", subject.late), ("ack_latency", subject.acks_late)):
            for figure in (f"{name}_{kind}_s" for kind in PERCENTILES):
                row |= with_interval(figure, self.estimate(figure, subject))
            greatest = None if withheld else tally.histograms[name].percentile(1000)
            row[f"{name}_max_s"] = _seconds(greatest)
        row |= with_interval("late_share", self.estimate("late_share", subject))
        waits = Tally() if subject.late else tally
        for part in LATENCY_PARTS:
            row[f"{part}_mean_s"] = _seconds(waits[part], waits["delivered"])
        updates = 0 if is_ageless(tally) else waits["updates"]
        row["age_peak_mean_s"] = _seconds(waits["age_peak"], updates)
        row["symbols_sent_mean"] = tally["symbols_sent"] / tally["packets"] if ran else None
        row |= {f"cause_{cause}": tally[cause] if ran else None for cause in CAUSES}
        return row | {"overloaded": int(subject.acks_late) if ran else None}

    def summary(self) -> Row:
        row, flows = self._row(self.whole), self.facts["flows"]
        if self.is_format_1:
            if self.whole.late and len({flow["number"] for flow in flows}) > 1:
                row |= with_interval("goodput_bps", Estimate())
        elif any(len(flow["links"]) > 1 for flow in flows):
            row |= {key: None for key in row if key.startswith("ack_latency")}
        capacity = self.capacity(self.used_links[0]) if len(self.used_links) == 1 else None
        busiest = max(self.utilisation(node) or 0 for node in self._nodes)
        row |= {"load": max(self._loads) or None, "utilisation": busiest or None}
        return {"capacity": capacity, **row}

    def flow_row(self, flow: FlowFacts) -> Row:
        ends: Row = {"source": flow["source"], "destination": flow["destination"]}
        row = self._row(self.of_flow(flow))
        return {"flow": flow["number"], **ends, "route": "->".join(flow["route"]), **row}

    def link_row(self, link: LinkFacts) -> Row:
        row = self._row(self.of_link(link))
        row = {key: cell for key, cell in row.items() if not key.startswith(("age", "reorder"))}
        ends: Row = {"link": link["name"], "from": link["source"], "to": link["target"]}
        row["load"] = loads.load_of(link, self.totals)
        row["utilisation"] = self.utilisation(link["source"])
        return {**ends, "capacity": self.capacity(link), **row}
