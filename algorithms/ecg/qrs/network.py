"""A network of one hidden layer that turns a peak's features into the probability of a beat."""

import math
from typing import Annotated

from algorithms.arrays import Floats
from algorithms.compiled import compiled
from algorithms.ecg.qrs.features import Features
from algorithms.ecg.qrs.records import Records, new_records
from algorithms.weights import Weights

INPUTS = len(Features._fields)
UNITS = 40


class Network:
    """The last row or entry of each layer is its bias."""

    hidden: Annotated[Floats, (INPUTS + 1, UNITS)]
    output: Annotated[Floats, UNITS + 1]
    inputs: Annotated[Floats, INPUTS]  # the latest, which training reads
    votes: Annotated[Floats, UNITS]  # what each unit adds to the log-odds


def new_network(weights: Weights) -> Records:
    """The weights are copied into the record, so compiled code holds none of them."""
    network = new_records(Network)
    network["hidden"], network["output"] = weights["hidden"], weights["output"]
    return network


@compiled
def qrs_probability(network: Network, features: Features) -> float:
    """Plain loops, because a matrix library's sums differ in the last bit from one machine to the next."""
    for field, value in enumerate(features):
        network.inputs[field] = value
    for unit in range(UNITS):  # the processor takes several at once
        total = network.hidden[INPUTS, unit]
        for field in range(INPUTS):
            total += network.inputs[field] * network.hidden[field, unit]
        network.votes[unit] = max(total, 0.0) * network.output[unit]
    log_odds = network.output[UNITS]
    for unit in range(UNITS):
        log_odds += network.votes[unit]
    return 1 / (1 + math.exp(-max(log_odds, -50.0)))
