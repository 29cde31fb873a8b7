"""The certificate as a whole. docs/certificates.md specifies it."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from srwsym._base import Deadline, InputError, Json, counted, notify
from srwsym.certificates._points import Claim, point_item
from srwsym.certificates._tree import MAX_WORK, Tree
from srwsym.tensor import TransitionTensor, entries_of, exact_flattening

_MAX_ENTRIES = 1_000_000
_MAX_ORDER = 20
_MAX_DIGITS = 4_000
_TRUSTED_RADIUS = 0.02


def require_certifiable(P: TransitionTensor, points: int) -> None:
    size, n = entries_of(P).size, P.n_states
    if size > _MAX_ENTRIES or P.order > _MAX_ORDER or points * (size + 500 * n**3 + 100 * n * points) > MAX_WORK:
        raise InputError("this tensor is too large for a certificate that could be checked in minutes; leave it out")
    if entries_of(P).weights()[1].max() >= 10**_MAX_DIGITS:
        raise InputError(f"a column's exact entries have over {_MAX_DIGITS:,} digits; round them to fewer decimals")


def certificate(P: TransitionTensor, claims: Sequence[Claim], finite: bool, deadline: Deadline) -> Json:
    """Unless the claims are known to be all the fixed points, the rest of the simplex is left to trust."""
    items = [point_item(P, claim) for claim in claims]
    centres = [np.array(claim.x, dtype=float) for claim in claims]
    proved = {i: (centres[i], float(item["reach"])) for i, item in enumerate(items) if item["error"] is not None}
    trusted = [(centre, _TRUSTED_RADIUS) for centre, item in zip(centres, items) if not item.get("inverse")]
    tree = Tree(P, proved, trusted, deadline).steps() if finite else [["trust"]]
    if boxes := tree.count(["trust"]):
        cure = "; a longer time limit may help" if deadline.passed else ""
        notify(f"the certificate is partial, and leaves {counted(boxes, 'box', 'boxes')} to trust{cure}")
    for number, (claim, item) in enumerate(zip(claims, items), 1):
        for name in ("flow", "power"):
            if name in item and item[name]["class"] != getattr(claim, name):
                notify(f"the certificate has no witness that point {number} is {getattr(claim, name)} ({name})")
    flattening = [list(map(str, row)) for row in exact_flattening(P)]
    return {"format": "srwsym-certificate", "version": 1, "flattening": flattening, "points": items, "tree": tree}


def certificate_text(content: Json) -> str:
    """JSON with one row, point or step on each line."""

    def spelled(value: Any) -> str:
        if not isinstance(value, list):
            return json.dumps(value)
        return "[\n" + ",\n".join(json.dumps(item, separators=(",", ":")) for item in value) + "\n]"

    return "{\n" + ",\n".join(f'"{key}": {spelled(value)}' for key, value in content.items()) + "\n}\n"
