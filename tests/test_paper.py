from functools import partial

import pytest

import proofs_checks
import srwsym
from srwsym import claims

REFUTED = {
    "process": 0,
    "two_states": 2,
    "two_by_two": 5,
    "convergence": 2,
    "experiments": 0,
    "conjecture": 1,
}


@pytest.mark.slow
@pytest.mark.parametrize("module", proofs_checks.MODULES, ids=lambda module: module.__name__)
def test_the_papers_claims(module):
    findings = [finding for check in module.CHECKS for finding in check()]
    assert {finding.claim for finding in findings if finding.verdict == "undecided"} <= {"tab:taxi_results"}
    assert sum(finding.verdict == "refuted" for finding in findings) == REFUTED[module.__name__.split(".")[1]]
    assert all(finding.verdict == "supported" for finding in findings if "(cited)" in finding.claim)
    assert all("corrected" not in finding.claim for finding in findings if finding.verdict == "refuted")


def test_a_counterexample_that_times_out_leaves_the_claim_undecided(monkeypatch):
    monkeypatch.setattr(claims, "prove", lambda *arguments, **options: claims.Result("undecided", "out of time"))
    assert next(proofs_checks.two_states.convergence_to_a_stable_point()).verdict == "undecided"


def test_an_unfinished_search_leaves_the_claim_undecided(monkeypatch):
    monkeypatch.setattr(srwsym, "fixed_points", partial(srwsym.fixed_points, time_limit=0))
    _, count, _ = proofs_checks.experiments.constructed_tensors()
    assert count.verdict == "undecided"


class Saboteur:
    """Stands in for `stated`. In each row it gives the falsified variant with this number, if the row has one."""

    def __init__(self, number):
        self.number, self.offered = number, 0

    def __call__(self, claim, *falsified):
        place = self.number - self.offered
        self.offered += len(falsified)
        return falsified[place] if 0 <= place < len(falsified) else claim

    def rows(self, check):
        for finding in check(self):
            yield finding, self.offered
            self.offered = 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "check", [c for module in proofs_checks.MODULES for c in module.CHECKS], ids=lambda c: c.__name__
)
def test_no_proved_row_survives_being_falsified(check):
    honest = list(Saboteur(-1).rows(check))
    variants = {row: offered for row, (finding, offered) in enumerate(honest) if finding.verdict == "proved"}
    assert all(variants.values())
    for number in range(max(variants.values(), default=0)):
        falsified = [row for row, offered in variants.items() if offered > number]
        for row, (finding, _) in zip(range(falsified[-1] + 1), Saboteur(number).rows(check)):
            assert row not in falsified or finding.verdict != "proved", (finding.claim, number)
