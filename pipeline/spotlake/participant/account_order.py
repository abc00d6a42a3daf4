"""The order in which a session's PCE accounts are filled (GME technical rule 19, section 2)."""

from dataclasses import dataclass, field
from decimal import Decimal


@dataclass
class AccountOrder:
    """For one day and side. Naming an account a second time starts a new list, which goes ahead of the earlier one."""

    limits: dict[str, Decimal] = field(default_factory=dict)
    latest: list[str] = field(default_factory=list)
    earlier: list[str] = field(default_factory=list)
    in_one_go: list[str] = field(default_factory=list)
    """The end of `latest` that was entered without a pause."""

    def name(self, account: str, limit: Decimal, *, after_pause: bool) -> None:
        if after_pause:
            self.in_one_go = []
        if account in self.latest:
            # A list may open with new accounts, and shows only now that it is another list.
            opening = [] if account in self.in_one_go else self.in_one_go
            self.earlier, self.latest, self.in_one_go = self.names(), list(opening), list(opening)
        self.limits[account] = limit
        self.latest.append(account)
        self.in_one_go.append(account)

    @property
    def is_listed_in_part(self) -> bool:
        """Whether the latest list leaves out accounts of an earlier one, and has moved them back."""
        return not set(self.earlier) <= set(self.latest) and self.names()[: len(self.earlier)] != self.earlier

    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.latest, *self.earlier]))
