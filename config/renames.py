"""Matching the names under which things were stored, or are sent, to today's plant file."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated

from ..models.errors import InputError
from .section import ONE_OR_A_LIST, Identifier

FormerNames = Annotated[tuple[Identifier, ...], ONE_OR_A_LIST]


class Names:
    """Today's names, and what each `was`. Letter case matters only between two of today's."""

    def __init__(self, names: Iterable[str], was: Mapping[str, Sequence[str]]) -> None:
        self._names = set(names)
        self._by_folded: dict[str, str | None] = {}
        for name in self._names:
            folded = name.casefold()
            self._by_folded[folded] = None if folded in self._by_folded else name
        for name, former_names in was.items():
            if name not in self._names:
                raise InputError(f"there is no {name}; write `TODAY'S NAME: FORMER NAME`")
            for former in former_names:
                if self._by_folded.setdefault(former.casefold(), name) != name:
                    raise InputError(
                        f"{former} is in use for another, so {name} cannot take over its history"
                    )

    def find(self, name: str) -> str | None:
        """Today's name for it, if it has one."""
        return name if name in self._names else self._by_folded.get(name.casefold())

    def today(self, name: str) -> str:
        """The same, but a name that nothing has taken over stays as it is."""
        return self.find(name) or name
