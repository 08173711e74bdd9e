"""How close a packet is to a message that differs from its own in the last segment alone.

Only the last spine's symbols tell those apart, so they are the rivals that make a long tail.
"""

import math

import numpy as np

from linksim.channels.stream import SUREST_BIT
from linksim.codes.spinal.encoder import next_spine, symbol
from linksim.codes.spinal.structs import Floats, whole
from linksim.codes.spinal.tree import Tree
from linksim.compiled import kernel


@kernel
def perils(tree: Tree, binary: bool) -> Floats:
    """log Σ √(a rival's likelihood over the true one's), after 0, 1, 2 … of the values heard."""
    last, c, v = tree.layers - 1, tree.c, tree.v
    parent = whole(tree.true_spine[last - 1] if last else tree.kept_spine[0])
    leads = np.zeros((1 << tree.k) - 1)
    found = np.full(tree.heard + 1, math.log(len(leads)))
    for at in range(tree.heard):
        found[at + 1] = found[at]
        if tree.spine[at] != last:
            continue
        value, gain, index = tree.value[at], tree.gain[at], tree.number[at]
        scale = 3 / ((1 << 2 * c) - 1)
        if binary:
            crossover = min(max(tree.level[at], SUREST_BIT), 0.5)
            scale = math.log(1 / crossover - 1) / 2
        own = (value - gain * symbol(whole(tree.true_spine[last]), index, c, v)) ** 2
        top, total = -math.inf, 0.0
        for rival in range(len(leads)):
            spine = next_spine(parent, tree.truth[last] ^ (rival + 1), v)
            leads[rival] += scale * (own - (value - gain * symbol(spine, index, c, v)) ** 2)
            top = max(top, leads[rival])
        for lead in leads:
            total += math.exp(lead - top)
        found[at + 1] = top + math.log(total)
    return found
