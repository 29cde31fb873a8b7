"""Tensors with awkward entries: that none raises, and how far any overruns its time limit."""

import faulthandler
import json
import traceback
import warnings
from collections import Counter
from functools import partial
from typing import Any

import click

import srwsym
from benchmarks.timing import timed
from tests.helpers import awkward_tensor


@click.command()
@click.option("--first", default=0, help="The first seed.")
@click.option("--count", default=2000, show_default=True)
@click.option("--limit", default=2.0, show_default=True, help="The time limit of each.")
@click.option("--job", type=click.Choice(["auto", "exact", "analyze"]), default="auto", show_default=True)
def main(first: int, count: int, limit: float, job: str) -> None:
    warnings.simplefilter("ignore", srwsym.Notice)
    srwsym.analyze(srwsym.example("hardy-weinberg")).to_dict()
    outcomes: Counter[str] = Counter()
    worst = 0.0
    for seed in range(first, first + count):
        faulthandler.dump_traceback_later(limit + 2)  # shows the step that cannot be interrupted
        try:
            elapsed, result = timed(partial(_reported, awkward_tensor(seed), job, limit))
        except Exception:
            click.echo(f"seed {seed}: {traceback.format_exc(-4)}")
            outcomes["raised"] += 1
            continue
        finally:
            faulthandler.cancel_dump_traceback_later()
        outcome = "contradicted" if result.get("contradicted") else "complete" if result["complete"] else "incomplete"
        outcomes[outcome], worst = outcomes[outcome] + 1, max(worst, elapsed - limit)
        if outcome == "contradicted" or elapsed > limit + 2:
            click.echo(f"seed {seed}: {outcome} in {elapsed:.1f} s")
    click.echo(f"{dict(outcomes)}; the worst overrun is {worst:.2f} s")


def _reported(P: srwsym.TransitionTensor, job: str, limit: float) -> dict[str, Any]:
    options: dict[str, Any] = {"time_limit": limit, "workers": 1}
    found = srwsym.analyze(P, rng=0, **options) if job == "analyze" else srwsym.fixed_points(P, engine=job, **options)
    str(found)
    return dict(json.loads(json.dumps(found.to_dict(), allow_nan=False)))


if __name__ == "__main__":
    main()
