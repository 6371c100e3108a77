"""A labelled graph in the caller's own ids."""


def ids_of(labelled):
    return labelled.ids.to_pylist() if labelled.objects is None else list(labelled.objects)


def edges_of(labelled):
    ids = ids_of(labelled)
    return {frozenset((ids[u], ids[v])) for u, v in zip(*labelled.graph.arcs(), strict=True)}


def weights_of(labelled):
    ids, weights = ids_of(labelled), {}
    for u, v, weight in zip(*labelled.graph.arcs(), labelled.weights.values, strict=True):
        assert weights.setdefault(frozenset((ids[u], ids[v])), weight) == weight
    return weights
