// The table of replicas, which sorts, and picks out a replica's sites on the map.

const COLUMNS = [
  { title: "Replica", help: "Where it is", key: (replica) => replica.name[0] },
  { title: "Sites", help: "The sites that it serves", key: (replica) => replica.sites, text: (replica) => number(replica.sites) },
  { title: "Reads", help: "The reads of its sites", key: (replica) => replica.reads[0], text: (replica) => replica.reads[1] },
  { title: "Writes", help: "The writes of its sites", key: (replica) => replica.writes[0], text: (replica) => replica.writes[1] },
  { title: "If lost", help: "How the total cost changes without it", key: (replica) => replica.loss[0], text: (replica) => replica.loss[1] },
];
const loadText = ({ load }) => `${load[0][1]} of ${load[1][1]}`;
const LOAD = { title: "Load", help: "Its load against its capacity", key: ({ load }) => load[0][0] / load[1][0] || 0, text: loadText };

class ReplicaTable {
  constructor(networkMap) {
    this.networkMap = networkMap;
    const { capacities, dots } = networkMap.page;
    const [name, sites, reads, writes, loss] = COLUMNS;
    this.columns = [name, sites, ...(capacities ? [LOAD] : present([reads, dots.some((dot) => dot.writes > 0) && writes])), loss];
    this.order = null;
    this.body = html("tbody");
    this.headings = this.columns.map((column) => html("th", {}, html("button", { title: column.help, onclick: () => this.sortBy(column) }, column.title)));
    put("replicas", html("thead", {}, html("tr", {}, this.headings)), this.body);
  }

  show(count, marks) {
    const { replicas } = count.map;
    const listed = `The ${replicas.length} busiest of ${number(count.count)}`;
    put("replicas-note", replicas.length < count.count ? listed : "If lost: the change in cost without it");
    this.rows = replicas.map((replica, position) => {
      const [name, id] = replica.name;
      const attributes = {
        tabindex: 0,
        onpointerenter: () => this.networkMap.highlight(position),
        onpointerleave: () => this.networkMap.highlight(null),
        onclick: () => this.choose(position),
        onkeydown: (event) => event.key === "Enter" && this.choose(position),
      };
      const mark = icon(22, replicaMark(marks[position], letter(position, replicas.length), 8.5));
      const first = html("td", {}, html("div", { class: "named" }, mark, html("span", {}, html("bdi", {}, name),
        id !== null && html("span", { class: "soft" }, ` (${id})`), replica.primary && html("span", { class: "tag" }, "primary"),
        replica.added && html("span", { class: "tag" }, "new"))));
      return { replica, element: html("tr", attributes, first, this.columns.slice(1).map((column) => cell(column.title, column.text(replica)))) };
    });
    this.arrange();
  }

  /** Keeps one replica's sites highlighted, until it is chosen again. */
  choose(position) {
    const chosen = this.networkMap.chosen === position ? null : position;
    this.networkMap.chosen = chosen;
    this.networkMap.highlight(null);
    this.rows.forEach(({ element }, at) => element.classList.toggle("chosen", at === chosen));
  }

  sortBy(column) {
    const first = column === this.columns[0] ? 1 : -1;
    this.order = { column, sign: this.order?.column === column ? -this.order.sign : first };
    this.headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    this.headings[this.columns.indexOf(column)].setAttribute("aria-sort", this.order.sign > 0 ? "ascending" : "descending");
    this.arrange();
  }

  arrange() {
    const rows = [...this.rows];
    if (this.order) {
      const { column: { key }, sign } = this.order;
      const compare = (a, b) => (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b);
      rows.sort((a, b) => sign * compare(key(a.replica), key(b.replica)));
    }
    this.body.replaceChildren(...rows.map(({ element }) => element));
    fitTables();
  }
}

