"""The methods by which a model gives a changed one."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Self

from causalrisk.errors import InputError
from causalrisk.model import edits
from causalrisk.model.lags import as_start, condition_of
from causalrisk.model.nodes import Driver, Quantity
from causalrisk.model.numbers import numbers_in
from causalrisk.model.years import lagged_name

if TYPE_CHECKING:
    import pandas as pd


class Editable(ABC):
    """Each method changes a copy of the specification, which is then read as a file is."""

    drivers: Mapping[str, Driver]
    quantities: Mapping[str, Quantity]

    @property
    @abstractmethod
    def _stated_at_best(self) -> str: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

    @abstractmethod
    def _edited(self, edit: Callable[..., None], *arguments: Any) -> Self: ...

    @abstractmethod
    def _renumbered(self, values: Mapping[str, Any]) -> Self: ...

    @abstractmethod
    def _chances_of(self, driver: str) -> list[float]: ...

    def numbers(self) -> dict[str, float]:
        """Every number of the model. One with a doubt has its best value.

        Returns
        -------
        dict
            Each value by its path: its keys joined by dots, lists counted from 0, a chance by its state.

        Examples
        --------
        >>> import causalrisk as cr
        >>> cr.Model(drivers={"power": {"states": ["on", "off"], "p": ["90%", "10%"]}}).numbers()
        {'drivers.power.p.on': 0.9, 'drivers.power.p.off': 0.1}
        """
        return {number.path: float(number.value) for number in numbers_in(json.loads(self._stated_at_best))}

    def with_numbers(self, values: "Mapping[str, float | str | Mapping[str, Any]] | pd.Series") -> Self:
        """The model with other numbers. When one chance of a row moves, the others keep their proportions.

        Parameters
        ----------
        values : mapping or Series
            New values by their paths, as in `numbers`. Text such as "5%" is read as in a file, and so is a doubt,
            such as ``{"best": 5, "between": [3, 10]}``. A plain value takes the number's range along with it;
            ``{"best": 5}`` removes the doubt.

        Returns
        -------
        Model

        Examples
        --------
        >>> import causalrisk as cr
        >>> model = cr.Model(drivers={"power": {"states": ["on", "off"], "p": ["90%", "10%"]}})
        >>> model.with_numbers({"drivers.power.p.off": "25%"}).numbers()
        {'drivers.power.p.on': 0.75, 'drivers.power.p.off': 0.25}
        """
        if not hasattr(values, "items"):
            raise InputError("`values` needs paths with their numbers, such as {'losses.fine.severity': 30}.")
        return self._renumbered(dict(values.items()))

    def with_node(self, section: str, name: str, node: Any) -> Self:
        """The model with a node added, or replaced. A new loss joins the total named `total`.

        Parameters
        ----------
        section : str
            Such as "drivers", "losses" or "scenarios".
        name : str
        node : mapping
            What stands under the name in a file.

        Returns
        -------
        Model

        Examples
        --------
        >>> import causalrisk as cr
        >>> model = cr.load("payments.yaml").with_node("losses", "fine", {"probability": "1%", "severity": 25})
        >>> model.numbers()["losses.fine.severity"]
        25.0
        """
        return self._edited(edits.set_node, section, name, node)

    def without_node(self, name: str) -> Self:
        """The model without a node. A loss leaves its totals; a node with any other user is refused, naming them.

        Parameters
        ----------
        name : str

        Returns
        -------
        Model

        Examples
        --------
        >>> import causalrisk as cr
        >>> cr.Model(losses={"fine": {"amount": 1}, "fee": {"amount": 2}}).without_node("fee")
        <Model: 0 drivers, 1 loss>
        """
        return self._edited(edits.remove_node, name)

    def renamed(self, old: str, new: str) -> Self:
        """The model with a node under a new name, wherever it is used. States, labels and notes stay as they are.

        Parameters
        ----------
        old, new : str

        Returns
        -------
        Model

        Examples
        --------
        >>> import causalrisk as cr
        >>> cr.Model(losses={"fine": {"amount": 1}}).renamed("fine", "penalty").numbers()
        {'losses.penalty.amount': 1.0}
        """
        return self._edited(edits.rename_node, old, new)

    def with_link(self, cause: str, effect: str, when: Any = None) -> Self:
        """The model with a new link, whose numbers change no figure until they are set.

        The exceptions are a new parent of a ranked driver, which has the weight 1, and a new part of a total.

        Parameters
        ----------
        cause, effect : str
            The cause `NAME@last` is last year's driver. If it has no `start`, it gets the chances that it has now.
        when : str, list or mapping, optional
            The states of the cause that get numbers of their own: by default its adverse states, or else its last.
            A quantity needs a range, such as ``{"above": 100}``.

        Returns
        -------
        Model

        Examples
        --------
        >>> import causalrisk as cr
        >>> power = {"states": ["on", "off"], "p": [0.9, 0.1]}
        >>> model = cr.Model(drivers={"power": power}, losses={"outage": {"once_in_years": 5, "severity": 2}})
        >>> model.with_link("power", "outage").to_dict()["losses"]["outage"]["effects"]
        [{'when': {'power': 'off'}, 'frequency': 1}]
        """
        node = self.drivers.get(effect) or self.quantities.get(effect)
        written = self.to_dict()["drivers" if effect in self.drivers else "quantities"].get(effect, {}) if node else {}
        ends_open = all(map(condition_of, written.get("cases", ())))
        arguments = cause, effect, when, node and ends_open and not node.cases[-1].when
        stated = self.to_dict().get("drivers") or {}
        if (lagged := lagged_name(str(cause))) and lagged in stated and "start" not in stated[lagged]:
            return self._edited(edits.link_from_last_year, as_start(self._chances_of(lagged)), *arguments)
        return self._edited(edits.link, *arguments)

    def without_link(self, cause: str, effect: str, as_if: str | None = None) -> Self:
        """The model without a link.

        Parameters
        ----------
        cause, effect : str
            The cause `NAME@last` is last year's driver, which keeps its `start`.
        as_if : str, optional
            The state of the cause whose numbers the effect keeps. By default, one that none of its conditions names.

        Returns
        -------
        Model

        Examples
        --------
        >>> import causalrisk as cr
        >>> power = {"states": ["on", "off"], "p": [0.9, 0.1]}
        >>> model = cr.Model(drivers={"power": power}, losses={"outage": {"once_in_years": 5, "severity": 2}})
        >>> model.with_link("power", "outage").without_link("power", "outage") == model
        True
        """
        return self._edited(edits.unlink, cause, effect, as_if)
