"""Times one peer on one file, and prints the median seconds and the value to check, as JSON."""

import json
import statistics
import sys
import time
from collections.abc import Callable

import numpy
import pandas
import polars
import scipy.stats
import sklearn.metrics
import statsmodels.api


def timed(work: Callable[[], float], repeats: int = 5) -> dict[str, float]:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = work()
        seconds.append(time.perf_counter() - start)
    return {"seconds": statistics.median(seconds), "value": value}


def logit(table: pandas.DataFrame) -> dict[str, float]:
    design, outcome = statsmodels.api.add_constant(table.drop(columns="y").to_numpy()), table.y.to_numpy()
    random, (others, events) = numpy.random.default_rng(1), (numpy.flatnonzero(outcome == y) for y in (0, 1))
    draws = [numpy.r_[random.choice(others, 800, False), random.choice(events, 200, False)] for _ in range(301)]
    samples = iter([(outcome[rows], design[rows]) for rows in draws])
    seconds = timed(lambda: statsmodels.api.Logit(*next(samples)).fit(disp=0).params[1], len(draws))["seconds"]
    return {"seconds": seconds, "value": statsmodels.api.Logit(outcome, design).fit(disp=0).params[1]}


peer, path = sys.argv[1:]
table = pandas.read_csv(path)
peers = {
    "scikit-learn": lambda: timed(lambda: sklearn.metrics.roc_auc_score(table.y, table.a)),
    "SciPy": lambda: timed(lambda: scipy.stats.kendalltau(table.a, table.b).statistic),
    "statsmodels": lambda: logit(table),
    "pandas": lambda: timed(lambda: len(pandas.read_csv(path))),
    "Polars": lambda: timed(lambda: len(polars.read_csv(path))),
}
print(json.dumps(peers[peer]()))
