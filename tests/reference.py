"""The paper's rule in plain Python, one example at a time: what the tensor code must equal."""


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
