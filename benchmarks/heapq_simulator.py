"""A plain simulator of a repairable model: the kernel's peer, and the tests' independent check.

It shares no method with the kernel. Each new component draws the hazard that it can bear, and
uses that up at the pace of its load, so no clock is ever drawn twice.
"""

import heapq
import math
import random
from functools import cache
from itertools import combinations, count
from statistics import NormalDist

from symrel.repairable import Exponential, Weibull

NORMAL = NormalDist()


def hazard_and_inverse(law):
    """The cumulative hazard at an age, and the age at a cumulative hazard."""
    if isinstance(law, Exponential):
        rate = float(law.rate)
        return (lambda age: rate * age), (lambda h: h / rate if rate else math.inf)
    if isinstance(law, Weibull):
        shape, scale = float(law.shape), float(law.scale)
        return (lambda age: (age / scale) ** shape), (lambda h: scale * h ** (1 / shape))
    mu, sigma = float(law.mu), float(law.sigma)
    return (
        lambda age: -math.log(NORMAL.cdf((mu - math.log(age)) / sigma)) if age > 0 else 0.0,
        lambda h: math.exp(mu - sigma * NORMAL.inv_cdf(math.exp(-h))) if h < 700 else math.inf,
    )


class Simulator:
    def __init__(self, model, seed):
        self.model, self.random = model, random.Random(seed)
        self.names = list(model.system.components)
        self.n = len(self.names)
        self.lives, self.repairs = (
            [law and hazard_and_inverse(law) for law in self.each(laws)]
            for laws in (model.lifetime, model.repair)
        )
        self.load = [float(factor) for factor in model.load]
        self.circular = getattr(model.system, "circular", False)
        self.fails = cache(lambda failed: model.system.fails([self.names[i] for i in failed]))
        self.distance = cache(self.distance)

    def each(self, laws):
        return laws if isinstance(laws, tuple) else [laws] * self.n

    def distance(self, failed):
        working = [i for i in range(self.n) if i not in failed]
        return next(
            size
            for size in count()
            if any(self.fails(failed.union(more)) for more in combinations(working, size))
        )

    def history(self):
        """One endless history from all new: after each event, its time and whether all is down."""
        model, n, load = self.model, self.n, self.load
        draw, heap, failed, waiting = self.random.expovariate, [], set(), []
        # For each component: its age and the hazard that it can still bear, both as of `noted`.
        age, left, noted = [0.0] * n, [draw(1) for _ in range(n)], [0.0] * n
        pace, version = [None] * n, [0] * n
        now, down, free = 0.0, False, model.repairers or n

        def schedule(i):
            hazard, inverse = self.lives[i]
            if pace[i] is not None:
                older = age[i] + now - noted[i]
                left[i] -= pace[i] * (hazard(older) - hazard(age[i]))
                age[i] = older
            run = 0
            while run < len(load) - 1 and (i - 1 - run) % (n if self.circular else 2 * n) in failed:
                run += 1
            pace[i], noted[i] = None if down and model.suspend else load[run], now
            version[i] += 1
            if pace[i]:
                due = now + inverse(hazard(age[i]) + left[i] / pace[i]) - age[i]
                heapq.heappush(heap, (due, i, version[i]))

        for i in range(n):
            schedule(i)
        while heap:
            due, i, stamp = heapq.heappop(heap)
            if stamp != version[i]:
                continue
            now, was_down = due, down
            if i in failed:
                failed.remove(i)
                age[i], left[i], pace[i] = 0.0, draw(1), None
                free += 1
            else:
                failed.add(i)
                if self.repairs[i]:
                    waiting.append(i)
            down = self.fails(frozenset(failed))
            if free and waiting:
                chosen = self.choose(waiting, failed)
                waiting.remove(chosen)
                free -= 1
                due = now + self.repairs[chosen][1](draw(1))
                heapq.heappush(heap, (due, chosen, version[chosen]))
            everyone = model.suspend and down != was_down
            for j in range(n) if everyone else range(i, i + len(load)):
                if (j < n or self.circular) and j % n not in failed:
                    schedule(j % n)
            yield now, down

    def choose(self, waiting, failed):
        if self.model.policy == "fifo" or len(waiting) == 1:
            return waiting[0]
        if self.model.policy == "index":
            return min(waiting)
        return min(waiting, key=lambda i: (-self.distance(frozenset(failed - {i})), i))

    def observe(self, measure, time=None, start=0.0):
        """One history's value of a measure. Steady ones are taken over (start, time)."""
        before, was_down, downtime, failures = 0.0, False, 0.0, 0
        for now, down in self.history():
            if was_down:
                downtime += max(0.0, min(now, time) - max(before, start))
            if time is not None and now > time:
                break
            if down and not was_down and now >= start:
                failures += 1
                if measure in ("mttf", "unreliability"):
                    return now if measure == "mttf" else 1.0
            before, was_down = now, down
        steady = {"steady unavailability": downtime, "frequency": failures}
        return steady[measure] / (time - start) if measure in steady else float(was_down)
