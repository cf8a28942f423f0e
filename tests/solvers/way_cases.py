"""Travel, loads and driven travel by shortest paths in a graph, with none of our formulas."""

from itertools import pairwise

import networkx as nx
import numpy as np
from scipy.optimize import linprog


def graph_of(kind, length, spots, shortcuts=()):
    """A node at each spot. A shortcut has a node of its own in its middle."""
    graph = nx.DiGraph()
    ends = [end for start, end_, _ in shortcuts for end in (start, end_)]
    nodes = sorted({*spots, *ends})
    steps = [(one, other, other - one) for one, other in pairwise(nodes)]
    if kind != "row" and len(nodes) > 1:
        graph.add_edge(nodes[-1], "round", length=nodes[0] + length - nodes[-1])
        steps.append(("round", nodes[0], 0))
        if kind == "two-way":
            graph.add_edge("round", nodes[-1], length=nodes[0] + length - nodes[-1])
    graph.add_nodes_from(nodes)
    for one, other, apart in steps:
        graph.add_edge(one, other, length=apart)
        if kind != "loop":
            graph.add_edge(other, one, length=apart)
    for index, (start, end, own) in enumerate(shortcuts):
        graph.add_edge(start, f"shortcut {index}", length=own)
        graph.add_edge(f"shortcut {index}", end, length=0)
    return graph


class Network:
    """Machines whose feed points are at these positions, which must be exact in binary."""

    def __init__(self, kind, length, infeeds, outfeeds, flows, shortcuts=()):
        self.infeeds, self.outfeeds = (
            [at if kind == "row" else at % length for at in each] for each in (infeeds, outfeeds)
        )
        self.flows = flows * (1 - np.eye(len(flows)))
        self.graph = graph_of(kind, length, [*self.infeeds, *self.outfeeds], shortcuts)
        self.apart = dict(nx.all_pairs_dijkstra_path_length(self.graph, weight="length"))

    def travel(self):
        rides = [[self.apart[start][end] for end in self.infeeds] for start in self.outfeeds]
        return (self.flows * rides).sum()

    def loads(self):
        """By edge. A shortcut costs a hair more, so that the main track wins a tie."""

        def cost(start, _, edge):
            return edge["length"] + 1e-7 * str(start).startswith("shortcut")

        loads = dict.fromkeys(self.graph.edges, 0.0)
        for (source, target), amount in np.ndenumerate(self.flows):
            way = nx.dijkstra_path(self.graph, self.outfeeds[source], self.infeeds[target], cost)
            for edge in pairwise(way):
                loads[edge] += amount
        return loads

    def driven(self):
        """With the transport problem that takes vehicles from the infeeds to the outfeeds."""
        size = len(self.flows)
        costs = [self.apart[start][end] for start in self.infeeds for end in self.outfeeds]
        rows = np.vstack([np.repeat(np.eye(size), size, axis=1), np.tile(np.eye(size), size)])
        totals = np.append(self.flows.sum(axis=0), self.flows.sum(axis=1))
        return self.travel() + linprog(costs, A_eq=rows, b_eq=totals).fun
