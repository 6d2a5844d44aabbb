"""The certificate of a proof, as an object and as a file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from ...claims.claim import Claim
from ...util.documents import Format, plain, reading, write_document
from ...util.files import PathLike
from ...util.numbers import Number, exact
from ..rules.table import table_of
from .linear import linear_claim

FORMAT = Format("advgame-proof", version=1)


@attrs.frozen(kw_only=True, repr=False)
class Proof:
    """A potential on the states of a rule's automaton, which shows the claim for every path length.

    A step costs a·ALG − b·OPT + c·η − ``credit_price``·(extras − debts), with the claim's a, b and c.
    ``potential`` has a value for each state from which a game can be finished; the others have ∞.
    """

    rule: str
    claim: str
    parameters: Mapping[str, Number] = attrs.field(hash=False)  # the values of the names in the claim
    credit_price: Number
    potential: Mapping[str, Number] = attrs.field(hash=False)

    def save(self, path: PathLike) -> None:
        """Write it as JSON, for ``replay``."""
        body = {
            "rule": self.rule,
            "claim": self.claim,
            "parameters": {name: plain(value) for name, value in self.parameters.items()},
            "credit_price": plain(self.credit_price),
            "potential": {name: plain(value) for name, value in self.potential.items()},
        }
        write_document(path, FORMAT, body)

    def smtlib(self) -> str:
        """The certificate as SMT-LIB. It is unsatisfiable exactly if every inequality of the proof holds."""
        from .smtlib import proof_as_smtlib

        return proof_as_smtlib(self)

    def __repr__(self) -> str:
        return f"<Proof of {self.claim}, for the rule {self.rule}: {len(self.potential):,} values>"


def proof_from_data(data: Mapping[str, Any], place: str) -> Proof:
    """Read a saved certificate. This does not check it."""
    with reading(place):
        for key in ("rule", "claim"):
            if not isinstance(data[key], str):
                raise ValueError(f"its {key} must be text")
        for key in ("parameters", "potential"):
            if not isinstance(data[key], dict):
                raise ValueError(f"its {key} must map names to numbers")

        proof = Proof(
            rule=data["rule"],
            claim=data["claim"],
            parameters={name: exact(value, "a parameter") for name, value in data["parameters"].items()},
            credit_price=exact(data["credit_price"], "credit_price"),
            potential={name: exact(value, "a potential") for name, value in data["potential"].items()},
        )

        # Both texts are read here, so that a mistake in them is reported with the file's name.
        table_of(proof.rule)
        linear_claim(Claim(proof.claim, proof.parameters))
    return proof
