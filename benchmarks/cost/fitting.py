"""kr_nav's fits beside the circle-fit and lsq-ellipse packages, on the same clusters."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from circle_fit import taubinSVD
from ellipse import LsqEllipse

from benchmarks.harness.rays import NOISE, grove, scan_of
from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.perception.circle_fit import fit_circles
from kr_nav.perception.clusters import Clusters, cluster, open_edges
from kr_nav.perception.ellipse_fit import fit_ellipses
from kr_nav.sensing.sweep import Sweep

SCANS = 100


def clusters_of(bodies: list, fewest: int) -> tuple[Sweep, Clusters, np.ndarray]:
    """The clusters of `fewest` returns or more that each lie on one body, and that body's row."""
    inputs = Inputs(Parameters())
    inputs.take(scan_of(1.0, bodies, np.random.default_rng(len(bodies))), 1.0)
    sweep, truth = inputs.sweep, np.array(bodies)
    clusters = cluster(sweep, sweep.hit, np.full(len(sweep.hit), 0.15))
    owners = (np.abs(clusters.points[:, None] - truth[:, 0]) - truth[:, 1].real).argmin(axis=1)
    chosen = (clusters.counts >= fewest) & (clusters.most(owners) == -clusters.most(-owners))
    return sweep, clusters[chosen], truth[owners[clusters.starts[chosen]]]


def each(clusters: Clusters) -> list[np.ndarray]:
    return np.split(clusters.points[:, None].view(float), clusters.starts[1:])


def lsq_ellipse(points: np.ndarray) -> tuple[complex, float, float]:
    try:
        center, a, b, _ = LsqEllipse().fit(points).as_parameters()
    except (ValueError, IndexError, np.linalg.LinAlgError):
        return math.inf, math.inf, math.inf
    return complex(*np.real(center)), max(abs(a), abs(b)), min(abs(a), abs(b))


def measure(fit: Callable[[], np.ndarray], truth: np.ndarray, into: list) -> None:
    """`fit` gives rows of centre, a and b."""
    fit()
    start = time.thread_time()
    found = fit()
    into.append((time.thread_time() - start, np.abs(np.array(found) - truth[:, :3])))


def circles(random: np.random.Generator, ours: list, theirs: list) -> None:
    sweep, clusters, truth = clusters_of(grove(random, 50), fewest=3)
    pieces = each(clusters)

    def our_fit() -> np.ndarray:
        fresh = replace(clusters)  # with nothing cached
        found = fit_circles(fresh, open_edges(sweep, fresh), sweep.spacing, NOISE)
        return np.array([found.center, found.radius, found.radius]).T

    measure(our_fit, truth, ours)
    measure(lambda: [(complex(x, y), r, r) for x, y, r, _ in map(taubinSVD, pieces)], truth, theirs)


def ellipses(random: np.random.Generator, ours: list, theirs: list) -> None:
    places = random.uniform(3, 4.5, 4) * 1j ** np.arange(4)
    sizes = random.uniform(0.6, 1.2, 4)
    bodies = list(zip(places, sizes, sizes * random.uniform(0.45, 0.75, 4), random.uniform(0, math.pi, 4)))
    _, clusters, truth = clusters_of(bodies, fewest=10)
    pieces = each(clusters)

    def our_fit() -> np.ndarray:
        found, are_ellipses = fit_ellipses(replace(clusters))
        return np.where(are_ellipses, [found.center, found.a, found.b], np.inf).T

    measure(our_fit, truth, ours)
    measure(lambda: list(map(lsq_ellipse, pieces)), truth, theirs)


def main() -> None:
    print("| Fit | Clusters | ms a scan | Centre, cm: median | 95% | Semi-axis, cm: median | 95% |")
    print("|---" * 7 + "|")
    for trial, peer in ((circles, "circle-fit, Taubin"), (ellipses, "lsq-ellipse")):
        random, results = np.random.default_rng(10_000), {f"kr_nav, {trial.__name__}": [], peer: []}
        for _ in range(SCANS):
            trial(random, *results.values())
        for name, measured in results.items():
            errors = np.minimum(100 * np.concatenate([error for _, error in measured]), 1e4)
            figures = [*np.percentile(errors[:, 0], [50, 95]), *np.percentile(errors[:, 1:], [50, 95])]
            cells = " | ".join(
                f"{figure:.2f}" for figure in (1e3 * np.median([t for t, _ in measured]), *figures)
            )
            print(f"| {name} | {len(errors)} | {cells} |")


if __name__ == "__main__":
    main()
