"""A site's inputs: the measured value where there is one, else what a rule derives, and only on demand."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from podzol.core import copies
from podzol.core.errors import InputError, some_of
from podzol.core.quantities import Index, Mask
from podzol.core.reference import Reference
from podzol.core.settings.inputs import InputSettings

Values = NDArray[Any]
Rule = Callable[["Sites"], Values | float | str | Mapping[str, Values]]


class Rules(dict[str, Rule]):
    """Rules by the name of what they derive."""

    def deriving(self, *names: str) -> Callable[[Rule], Rule]:
        """Register a rule; one with several names returns a mapping."""

        def register(rule: Rule) -> Rule:
            self.update(dict.fromkeys(names, rule))
            return rule

        return register


class Derivation:
    """The known values of a table of sites, which grow as more are asked for."""

    def __init__(
        self, given: pd.DataFrame, rules: Mapping[str, Rule], reference: Reference, settings: InputSettings
    ) -> None:
        self.reference, self.settings = reference, settings
        self._rules = rules
        self._count = len(given)
        self._values = {str(name): column.to_numpy(copy=True) for name, column in given.items()}
        self._known = {str(name): column.notna().to_numpy(copy=True) for name, column in given.items()}
        self._given = {name: known.copy() for name, known in self._known.items()}
        self._wanted: list[str] = []
        self._used: dict[Rule, set[str]] = {}
        self.flags: dict[str, Mask] = {}

    @property
    def all(self) -> "Sites":
        return Sites(self, np.arange(self._count))

    def table(self, derived: Iterable[str], where_known: Iterable[str] = ()) -> pd.DataFrame:
        """Columns that must be complete, and those that are wanted as far as they have come up."""
        columns = {name: self.all[name] for name in derived}
        for name in where_known:
            if name in self._values and name not in columns:
                columns[name] = pd.Series(self._values[name]).where(self._known[name])
        return pd.DataFrame(columns).infer_objects()

    def known(self, name: str, rows: Index) -> Mask:
        return self._known[name][rows] if name in self._known else np.zeros(len(rows), dtype=bool)

    def given(self, name: str, rows: Index) -> Mask:
        return self._given[name][rows] if name in self._given else np.zeros(len(rows), dtype=bool)

    def can_have(self, name: str) -> bool:
        return name in self._rules or bool(self.given(name, self.all.rows).all())

    def use(self, name: str) -> None:
        """Note that the rule at work reads an input or a source."""
        if self._wanted:
            self._used.setdefault(self._rules[self._wanted[-1]], set()).add(name)

    def lineage(self, name: str) -> set[str]:
        """An input, and all inputs and sources that it was derived from on any site."""
        found, waiting = set(), [name]
        while waiting:
            found.add(last := waiting.pop())
            waiting += self._used.get(self._rules[last], set()) - found if last in self._rules else ()
        return found

    def values(self, name: str, rows: Index) -> Values:
        self.use(name)
        lacking = rows[~self.known(name, rows)]
        if len(lacking):
            if name not in self._rules:
                purpose = f", from which {self._wanted[0]} is derived" if self._wanted else ""
                raise InputError(
                    f"Site {some_of(self._values['site'][lacking])} has no {name}{purpose}. "
                    "Give it in the table, or name a source that holds it in the config; "
                    "`podzol inputs` derives a table's blanks from such sources."
                )
            self._wanted.append(name)
            result = self._rules[name](Sites(self, lacking))
            self._wanted.pop()
            for derived, values in (result if isinstance(result, Mapping) else {name: result}).items():
                values = np.broadcast_to(values, lacking.shape)
                if copies.current():
                    values = copies.varied(derived, values, self._values["site"][lacking])
                self._store(derived, lacking, values)
        return self._values[name][rows] if len(rows) else np.empty(0)

    def _store(self, name: str, rows: Index, values: Values) -> None:
        dtype = np.dtype(object if values.dtype.kind in "OU" else values.dtype)
        if name not in self._known or not self._known[name].any():
            self._values[name] = np.zeros(self._count, dtype=dtype)
            self._known[name] = np.zeros(self._count, dtype=bool)
        self._values[name] = self._values[name].astype(np.result_type(self._values[name], dtype), copy=False)
        new = ~self._known[name][rows]
        self._values[name][rows[new]] = values[new]
        self._known[name][rows] = True


@dataclass(frozen=True)
class Sites:
    """The sites for which a rule is asked."""

    derivation: Derivation
    rows: Index

    def __getitem__(self, name: str) -> Values:
        return self.derivation.values(name, self.rows)

    @property
    def reference(self) -> Reference:
        return self.derivation.reference

    @property
    def settings(self) -> InputSettings:
        return self.derivation.settings

    def known(self, name: str) -> Mask:
        return self.derivation.known(name, self.rows)

    def given(self, name: str) -> Mask:
        """Where a value was measured or mapped, and not derived."""
        return self.derivation.given(name, self.rows)

    def can_have(self, name: str) -> bool:
        return self.derivation.can_have(name)

    def where(self, chosen: Mask) -> "Sites":
        return Sites(self.derivation, self.rows[chosen])

    def choose(self, condition: Mask, then: Callable[["Sites"], Any], otherwise: Callable[["Sites"], Any]) -> Values:
        """Like `np.where`, but each branch sees, and so asks for the inputs of, its own sites alone."""
        if condition.all() or not condition.any():
            return np.array(np.broadcast_to((then if condition.all() else otherwise)(self), self.rows.shape))
        first, second = np.asarray(then(self.where(condition))), np.asarray(otherwise(self.where(~condition)))
        kinds = {first.dtype.kind, second.dtype.kind}
        is_plain = kinds <= set("if") or kinds == {"b"}
        result = np.empty(len(self.rows), dtype=np.result_type(first, second) if is_plain else object)
        result[condition], result[~condition] = first, second
        return result if is_plain else pd.Series(result).infer_objects().to_numpy()

    def flag(self, name: str, where: Mask) -> None:
        flagged = self.derivation.flags.setdefault(name, np.zeros(len(self.derivation.all.rows), dtype=bool))
        flagged[self.rows[where]] = True
