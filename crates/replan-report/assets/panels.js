// Everything around the map: the headline, the costs, the moves and the table of replicas.

const list = (lines) => html("ul", {}, lines.map((line) => html("li", {}, line)));

const UPDATES = {
  tree: "Writes spreading along the write tree",
  direct: "Writes travelling to every replica",
  primary: "Writes travelling to the primary, and on to every other replica",
  quorum: "Writes travelling to the primary, and on to its nearest majority",
};

function showHeadline(page, count) {
  const replicas = counted(count.count, "replica");
  put("headline", count.cost ? `${replicas} at a cost of ${count.cost.at(-1)[1]}` : `No placement of ${replicas}`);
  const best = page.counts[page.cheapest];
  const extra = count.cost && count.cost.at(-1)[0] - best.cost.at(-1)[0];
  const percent = (100 * extra) / best.cost.at(-1)[0];
  const share = Number.isFinite(percent) ? ` (${percent.toLocaleString("en", { maximumSignificantDigits: 3 })}%)` : "";
  const comparison = count === best ? "The cheapest number of replicas." : `${number(extra ?? 0)}${share} more than the cheapest, which has ${counted(best.count, "replica")}.`;
  put("remark", present([page.sweep && count.cost && comparison, count.remark, count === best && page.doubt]).join(" "));
  const proven = page.sweep ? "✓ Proven optimal for this count" : "✓ Proven optimal";
  const statuses = { proven, open: "! Not proven optimal", given: "Priced as given, not optimised", infeasible: "Infeasible", unknown: "None found" };
  put("status", statuses[count.status]);
  byId("status").className = count.status;
}

function showCosts(page, count) {
  document.querySelector("aside").hidden = !count.cost;
  if (!count.cost) return;
  const total = count.cost.at(-1)[0];
  const paid = page.parts.map((part, at) => [part, count.cost[at][0] / total]).filter(([, share]) => share > 0);
  put("cost-bar", paid.map(([part, share]) => html("div", { class: part, style: `flex: ${1000 * share}` })));
  const meanings = {
    access: page.policy === "tree" ? "Reads and writes travelling to their replica" : "Reads travelling to their replica",
    update: UPDATES[page.policy],
    storage: "The prices of the replicas",
    migration: "The one-off prices of new replicas",
    total: "The sum of the parts",
  };
  const row = (part, at) => html("tr", { title: meanings[part] },
    html("td", {}, part !== "total" && swatch(part), capital(part)),
    html("td", {}, count.cost[at][1]),
    html("td", { class: "soft" }, page.today ? page.today[at][1] : total > 0 && `${Math.round((100 * count.cost[at][0]) / total)}%`));
  const heading = page.today && html("thead", {}, html("tr", {}, ["", "This plan", "Today"].map((text) => html("th", {}, text))));
  put("costs", heading, html("tbody", {}, [...page.parts, "total"].map(row)));
  put("distances", "Read distance: mean ", html("strong", {}, count.mean), ", worst ", html("strong", {}, count.worst));

  const { moves } = count;
  byId("moves").hidden = !moves;
  if (!moves) return;
  const sites = (verb, names) => names.length > 0 && [verb, names.join(", ")];
  put("moves", html("h2", {}, "Change from today"), html("p", {}, moves.verdict),
    html("dl", {}, terms([sites("Add", moves.add), sites("Remove", moves.remove)])),
    moves.faults.map((fault) => html("p", { class: "fault" }, `Today's placement is not allowed: ${fault}.`)));
}

function showRules({ rules }) {
  if (!rules) return;
  const titled = (title, pairs) => pairs.length > 0 && [html("h2", {}, title), html("dl", {}, terms(pairs))];
  put("rules",
    rules.faults.map((fault) => html("p", { class: "fault" }, `This placement is not allowed: ${fault}.`)),
    rules.findings.map((finding) => html("p", {}, finding)),
    titled("Replicas in each group", rules.groups),
    titled("Split sites", rules.splits),
    titled("The saving without each rule", rules.savings));
  byId("rules").hidden = !byId("rules").hasChildNodes();
}

function showContext(page) {
  put("about", `${page.title} · ${page.about}`);
  put("map-notes", page.notes.join(" "));
  put("assumptions", html("h2", {}, "Assumptions about the input"),
    page.assumptions.length > 0 ? list(page.assumptions) : html("p", { class: "soft" }, "None: every length and workload figure was given."),
    page.limits.length > 0 && [html("h2", {}, "Limits"), list(page.limits)]);
  put("footer", "Made by replan. Costs and distances are in the units of the input.",
    page.positions === "degrees" && " Coastlines: Natural Earth.");
  const plain = { colour: "#8795a4", ink: "#fff", shape: SHAPES[0] };
  const line = (kind, width) => icon(20, svg("path", { class: kind, d: "M-9 0h18", "stroke-width": width }));
  const entry = (picture, text) => html("span", {}, picture, text);
  put("map-key",
    entry(icon(18, replicaMark(plain, "", 7)), "Replica"),
    entry(icon(12, svg("path", { d: plain.shape(4.5), fill: plain.colour })),
      `${page.summary ? "Group of sites" : "Site"}: marked as its replica, sized by demand`),
    page.policy === "tree" && entry(line("tree", 3), "Write tree"),
    page.links.length > 0 && entry(line("link", 1.2), "Link"),
    page.counts[page.cheapest].moves && entry(icon(18, svg("circle", { class: "removed", r: 7 })), "Replica to remove"));
}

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
    this.columns = networkMap.page.capacities ? [...COLUMNS.slice(0, 2), LOAD, COLUMNS.at(-1)] : COLUMNS;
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
      const first = html("td", { title: fullName(replica.name) }, icon(22, replicaMark(marks[position], letter(position, replicas.length), 8.5)), html("bdi", {}, name),
        id !== null && html("span", { class: "soft" }, ` (${id})`), replica.primary && html("span", { class: "tag" }, "primary"),
        replica.added && html("span", { class: "tag" }, "new"));
      return { replica, element: html("tr", attributes, first, this.columns.slice(1).map((column) => html("td", {}, column.text(replica)))) };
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
  }
}

