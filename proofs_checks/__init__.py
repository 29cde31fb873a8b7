"""Machine checks of the claims in Benson, Gleich and Lim's "The Spacey Random Walk".

Claims are named by the paper's LaTeX labels. Run `python -m proofs_checks` from the project's folder.
"""

from collections.abc import Iterator

from proofs_checks import conjecture, convergence, experiments, process, two_by_two, two_states
from proofs_checks.findings import Finding

MODULES = (process, two_states, two_by_two, convergence, experiments, conjecture)


def all_findings() -> Iterator[Finding]:
    for module in MODULES:
        for check in module.CHECKS:
            yield from check()
