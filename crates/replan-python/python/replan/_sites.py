"""The caller's objects for sites, and the ids that stand for them in Rust."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Sites:
    """Both ways between objects and ids. A site that came from a file is its id.

    A client and a candidate with one label have one id, which the Rust half tells apart by what it is asked.
    """

    objects: dict[str, Any] = field(default_factory=dict)
    ids: dict[Any, str] = field(default_factory=dict)

    def add(self, sites: Iterable[Any]) -> list[str]:
        """Gives each site an id, which is its text unless another site has that too, as 1 and "1" do."""
        ids = []
        for site in sites:
            id_ = self.ids.get(site)
            if id_ is None:
                id_ = str(site).strip() or repr(site)
                while id_ in self.objects:
                    id_ += "'"
                self.objects[id_] = site
                self.ids[site] = id_
            ids.append(id_)
        return ids

    def add_as_written(self, sites: Iterable[Any]) -> list[str]:
        """For a table, in which the same text is the same site. The first object with that text stands for it."""
        ids = []
        for site in sites:
            id_ = str(site).strip()
            self.objects.setdefault(id_, site)
            ids.append(self.ids.setdefault(site, id_))
        return ids

    def object(self, id_: str) -> Any:
        return self.objects.get(id_, id_)

    def id(self, site: Hashable) -> str:
        return self.ids.get(site) or str(site)

    def lists(self, given: Any) -> list[str]:
        """The lists that name one site, some sites, or what a text such as `region=eu` selects."""
        try:
            is_one = isinstance(given, str) or given in self.ids or not isinstance(given, Iterable)
        except TypeError:  # A list cannot be a key.
            is_one = False
        return [self.id(site) for site in ([given] if is_one else given)]
