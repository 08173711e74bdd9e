"""What a search knows of the messages that it did not pick.

A node of depth d has the mass W = 2^(−kd)·∏ p(y|x)/p̄(y), over the symbols of its spines, where p̄
is p averaged over the levels. That is the expected likelihood of all the messages below it, so
nodes of any depth can be compared and added. All masses here are logarithms to base 2.
"""

import math

import numpy as np

from linksim.channels.stream import SUREST_BIT
from linksim.codes.decoding import Setup
from linksim.codes.spinal import lanes
from linksim.codes.spinal.beam import advance, resume, row_of
from linksim.codes.spinal.lanes import WIDTH
from linksim.codes.spinal.powers import LN2, exp2, log2, weights
from linksim.codes.spinal.shape import TreeShape
from linksim.codes.spinal.structs import Floats, Struct
from linksim.codes.spinal.tree import Tree
from linksim.compiled import inner

_MOST_LEVELS = 256
_LOG2_OF_A_DECIBEL = 0.3321928094887362
# In a hint the last layer's rivals count for 0.3 of their mass, since any later symbol helps there.
_TAIL_HANDICAP = -1.737
# The tail is worth naming even when nothing seems to rival the best message.
_FAINTEST = -1e300


class Masses(Struct):
    binary: bool
    weighs_bits: bool
    """Whether each bit of a binary channel counts by its own crossover, or all count alike."""
    trust: float
    """The SNR that the receiver believes in, over the true one."""
    bit_ratio: float
    """The log-likelihood ratio of a bit whose gain is 1."""
    scale: float
    """The bits of likelihood that one unit of cost takes away."""
    evidence: Floats
    """Σ log p̄(y) over each spine's symbols."""
    offset: Floats
    """A node in layer i has the mass offset[i] − scale·cost."""
    rivals: Floats
    """What each layer left behind, without its offset. In the last, that is all but the best."""
    doubt: float
    """The odds against the best message."""
    weakness: Floats
    """Each layer's rivals as a hint weighs them."""


def new_masses(shape: TreeShape, setup: Setup) -> Masses:
    code, detector = shape.code, setup.detector
    trust = exp2.py_func(detector.snr_error_db * _LOG2_OF_A_DECIBEL)  # type: ignore[attr-defined]
    return Masses(
        binary=setup.binary,
        weighs_bits=detector.type == "posterior" or setup.decoder.type == "stack",
        trust=trust,
        scale=np.float32(trust * 6 / (4**code.c - 1) / LN2),
        **{name: np.zeros(code.spines) for name in ("evidence", "offset", "rivals", "weakness")},
    )


@inner
def _evidence(value: float, gain: float, c: int, scale: float) -> float:
    """log p̄(y), from the levels within 8σ. Over 256 of them are taken in groups."""
    if gain == 0:
        return -scale * value * value
    count = 1 << c
    while count > 4 and (count * gain / 4) ** 2 * scale > 32 / LN2:
        count >>= 1
    nearest = min(max(np.floor(value / gain + 0.5), 0.0), (1 << c) - 1.0)
    first = min(max(nearest - count // 2, 0.0), float((1 << c) - count))
    points = min(count, _MOST_LEVELS)
    group = count // points
    centred = value - gain * (first + (group - 1) / 2)
    # A floor just below every cost, so that all count and the nearest cannot underflow.
    floor = np.float32((value - gain * nearest) ** 2 * 0.999 - 1 / scale)
    sums = nothing = lanes.filled(np.float32(0))
    for point in range(0, points, WIDTH):
        levels = lanes.bit_field(lanes.counting_from(point), 0, points - 1)
        costs = lanes.plus_squared_error(nothing, levels, centred, gain * group)
        sums = lanes.plus(sums, weights(costs, floor, scale))
    mean = max(lanes.total(sums) / max(points, WIDTH), 1e-30)
    return log2(mean * points * group / (1 << c)) - scale * float(floor)


@inner
def _bit_ratio(crossover: float) -> float:
    crossover = max(crossover, SUREST_BIT)
    return log2((1 - crossover) / crossover) if crossover < 0.5 else 0.0


@inner
def _scale_bits(tree: Tree, masses: Masses) -> None:
    """On a binary channel the crossovers that the bits met decide what a unit of cost is worth."""
    ratio = masses.bit_ratio if tree.weighed else 0.0
    if masses.weighs_bits:
        # Gains are relative to the first bit's, so a steady channel's costs stay whole, and tie.
        for at in range(tree.weighed, tree.admitted):
            own = _bit_ratio(np.float64(tree.level[at])) if tree.gain[at] else 0.0
            ratio = ratio or own
            tree.gain[at] = math.sqrt(own / ratio) if own else 0.0
            tree.value[at] *= tree.gain[at]
    else:
        mean, count = 0.5, 0
        for at in range(tree.admitted):
            if tree.gain[at]:
                count += 1
                mean += (tree.level[at] - mean) / count
        if _bit_ratio(mean) != ratio:
            ratio, tree.weighed = _bit_ratio(mean), 0
    masses.bit_ratio, masses.scale = ratio, float(np.float32(max(ratio, 1e-6) * masses.trust))


@inner
def take_in(tree: Tree, masses: Masses) -> int:
    """Brings the offsets up to date. Returns the first layer with a symbol that is new to them."""
    if masses.binary:
        _scale_bits(tree, masses)
    first = tree.layers
    if not tree.weighed:
        first = 0
        for layer in range(tree.layers):
            masses.evidence[layer] = 0
    for at in range(tree.weighed, tree.admitted):
        value, gain = np.float64(tree.value[at]), np.float64(tree.gain[at])
        masses.evidence[tree.spine[at]] += _evidence(value, gain, tree.c, masses.scale)
        first = min(first, tree.spine[at])
    tree.weighed, offset = tree.admitted, 0.0
    for layer in range(tree.layers):
        offset -= tree.k + masses.evidence[layer]
        masses.offset[layer] = offset
    return first


@inner
def conclude(tree: Tree, masses: Masses, best_cost: float) -> None:
    """Works out the doubt and the spines' weakness from the rivals of each layer."""
    tail = tree.layers - 1
    best = masses.offset[tail] - masses.scale * best_cost
    masses.doubt = 0.0
    for layer in range(tree.layers):
        masses.weakness[layer] = masses.rivals[layer] + masses.offset[layer]
        masses.doubt += exp2(masses.weakness[layer] - best)
    masses.weakness[tail] = max(masses.weakness[tail] + _TAIL_HANDICAP, _FAINTEST)


@inner
def weigh_beam(tree: Tree, masses: Masses) -> np.float32:
    """A beam search that also weighs what it prunes. Returns the best message's cost."""
    tree.changed = min(tree.changed, take_in(tree, masses))
    node_cost, scale, cut_off = tree.node_cost, masses.scale, np.float32(0)
    for layer in range(resume(tree), tree.layers):
        cut_off, (first, stop) = advance(tree, layer), row_of(tree, layer)
        tied = -(tree.layer_nodes[layer + 1] >> tree.k if layer < tree.layers - 1 else 1)
        sums = lanes.filled(np.float32(0))
        for at in range(first, stop, WIDTH):
            costs = lanes.load(node_cost, at)
            sums = lanes.plus(sums, weights(costs, cut_off, scale))
            tied += lanes.count_ones(lanes.at_most(costs, cut_off))
        masses.rivals[layer] = log2(np.float64(lanes.total(sums)) + tied) - scale * cut_off
    conclude(tree, masses, np.float64(cut_off))
    return cut_off
