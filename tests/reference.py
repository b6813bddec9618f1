"""The paper's rule in plain Python, one example at a time: what the tensor code must equal."""

import math


def train(stream, words, settings):
    """Learn one set from (features, label) pairs. Results are indexed [word][member]."""
    theta, alpha, betas = settings.theta, settings.alpha, settings.betas
    first_weight = len(stream) / sum(len(features) for features, _ in stream)
    weights = [[{} for _ in betas] for _ in range(words)]
    mistakes = [[0 for _ in betas] for _ in range(words)]
    for features, label in stream:
        for word in range(words):
            for member, beta in enumerate(betas):
                node, positive = weights[word][member], word == label
                if positive:
                    for feature in features:
                        node.setdefault(feature, first_weight)
                if (sum(node.get(feature, 0.0) for feature in features) > theta) != positive:
                    mistakes[word][member] += 1
                    for feature in features:
                        if feature in node:
                            node[feature] *= alpha if positive else beta

    gamma = settings.final_gamma + (1 - settings.final_gamma) * 1000 / (1000 + len(stream))
    shares = [[gamma ** (count - min(cloud)) for count in cloud] for cloud in mistakes]
    votes = [[share / sum(cloud) for share in cloud] for cloud in shares]
    return weights, mistakes, votes


def train_table(pairs, settings, pace):
    """The any-word table's rule, for ((true slots, rival's slots), offset, chance) in turn."""
    start, squares = settings.first_weight, {}
    weights, mistakes = [{} for _ in settings.alphas], [0 for _ in settings.alphas]
    for (true, rival), offset, chance in pairs:
        signs = {slot: 1 for slot in true if slot not in rival}
        signs |= {slot: -1 for slot in rival if slot not in true}
        leads = [offset + sum(s * one.get(x, 0) for x, s in signs.items()) for one in weights]
        mistakes = [count + (lead <= 0) for count, lead in zip(mistakes, leads, strict=True)]
        slopes = [1 / (1 + math.exp(lead)) for lead in leads]  # of the logistic loss
        share = min(1, max(slopes) / settings.near_miss)
        for slot, sign in signs.items() if chance < share else ():
            squares[slot] = squares.get(slot, 0.3) + (sum(slopes) / len(slopes) / share) ** 2
            for member, alpha, slope in zip(weights, settings.alphas, slopes, strict=True):
                step = sign * pace * math.log(alpha) * slope / share / math.sqrt(squares[slot])
                old = member.get(slot, 0)
                if settings.learner == "logistic":
                    member[slot] = old + 2 * start * step
                else:  # w = start * (e^u - e^-u), and a step adds to u
                    exponent = math.asinh(old / (2 * start)) + max(-1, min(1, step))
                    member[slot] = 2 * start * math.sinh(exponent)
    return weights, mistakes
