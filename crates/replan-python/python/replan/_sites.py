"""The caller's objects for sites, and the ids that stand for them in Rust."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Sites:
    """Both ways between objects and ids. A site that came from a file is its id."""

    objects: dict[str, Any] = field(default_factory=dict)
    client_ids: dict[Any, str] = field(default_factory=dict)
    """It differs from `candidate_ids` only where a rectangle's rows and columns have the same labels."""
    candidate_ids: dict[Any, str] = field(default_factory=dict)

    def add(self, sites: Iterable[Any]) -> list[str]:
        """Gives each site an id, which is its text unless another site has that too, as 1 and "1" do."""
        ids = []
        for site in sites:
            id_ = self.client_ids.get(site)
            if id_ is None:
                id_ = str(site).strip() or repr(site)
                while id_ in self.objects:
                    id_ += "'"
                self.objects[id_] = site
                self.client_ids[site] = self.candidate_ids[site] = id_
            ids.append(id_)
        return ids

    def add_as_written(self, sites: Iterable[Any]) -> list[str]:
        """For a table, in which the same text is the same site. The first object with that text stands for it."""
        ids = []
        for site in sites:
            id_ = str(site).strip()
            self.objects.setdefault(id_, site)
            ids.append(self.client_ids.setdefault(site, self.candidate_ids.setdefault(site, id_)))
        return ids

    def add_apart(self, clients: list[Any], candidates: list[Any]) -> tuple[list[str], list[str]]:
        """For a rectangle whose rows and columns are different sites, whatever their labels."""
        rows, columns = [f"r{site}" for site in clients], [f"c{site}" for site in candidates]
        self.client_ids.update(zip(clients, rows, strict=True))
        self.candidate_ids.update(zip(candidates, columns, strict=True))
        self.objects.update(zip(rows + columns, clients + candidates, strict=True))
        return rows, columns

    def object(self, id_: str) -> Any:
        return self.objects.get(id_, id_)

    def is_client(self, id_: str) -> bool:
        """False for a column whose label is a row's too, and would take its place as a key."""
        return self.client_ids.get(self.object(id_), id_) == id_

    def client(self, site: Hashable) -> str:
        return self.client_ids.get(site) or str(site)

    def candidate(self, site: Hashable) -> str:
        return self.candidate_ids.get(site) or str(site)

    def lists(self, given: Any) -> list[str]:
        """The lists that name one site, some sites, or what a text such as `region=eu` selects."""
        try:
            is_one = isinstance(given, str) or given in self.candidate_ids or not isinstance(given, Iterable)
        except TypeError:  # A list cannot be a key.
            is_one = False
        return [self.candidate(site) for site in ([given] if is_one else given)]
