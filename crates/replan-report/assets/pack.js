// The page of a packed catalogue. A site is a dial: its area is its space, the sector its fill, and the colour its price.

const page = JSON.parse(byId("data").textContent);
const highest = Math.max(...page.dots.map((dot) => dot.price));
const shade = (share) => `color-mix(in oklab, var(--dear) ${Math.round(100 * share)}%, var(--cheap))`;
const colourOf = (price) => (price > 0 ? shade(price / highest) : "var(--plain)");
const percentage = (share) => `${Math.floor(100 * share)}%`;

function dial(radius, share, colour) {
  const angle = 2 * Math.PI * Math.min(share, 0.9999);
  const end = [radius * Math.sin(angle), -radius * Math.cos(angle)];
  const sector = `M0 0V${-radius}A${radius} ${radius} 0 ${Number(share > 0.5)} 1 ${end}Z`;
  return svg("g", {}, svg("circle", { class: "disk", r: radius }), share > 0 && svg("path", { d: sector, style: `fill: ${colour}` }),
    svg("circle", { class: "rim", r: radius }));
}

class SpaceMap extends NetworkMap {
  constructor() {
    super(page, page.dots.map((dot) => dot.space ?? dot.size));
    this.map = { routes: [] };
    this.territories = [];
    this.chosen = null;
    const needed = new Set(page.rows.slice(0, 5).filter((row) => row.price[0] > 0).map((row) => row.dot));
    this.items = this.byDemand.map((dot) => {
      const { name, size, space, price } = page.dots[dot];
      const radius = space === 0 && price === 0 ? 2.5 : 1.35 * this.radii[dot];
      const element = dial(radius, space === 0 ? Number(price > 0) : size / (space ?? size) || 0, colourOf(price));
      return { dot, owner: dot, size: radius, element, label: name[0], strong: needed.has(dot), needed: needed.has(dot) };
    });
    this.labelOrder = this.items.toSorted((a, b) => page.dots[b.dot].price - page.dots[a.dot].price);
    const d = page.links.map(([a, b]) => `M${this.places[a]}L${this.places[b]}`).join("");
    this.lines = svg("g", {}, this.land, svg("path", { class: "link", d }));
    this.labels = svg("g");
    this.element.replaceChildren(this.lines, svg("g", {}, this.items.map(({ element }) => element)), this.labels);
    this.place();
  }

  describe(event, item) {
    const { name, sites, replicas, size, space, price } = page.dots[item.dot];
    showTip(event, sites > 1 ? `${counted(sites, "site")} around ${fullName(name)}` : fullName(name), [
      ["Replicas", number(replicas)], ["Stored size", number(size)], ["Space", space === null ? "no limit" : number(space)],
      ["One more unit saves", number(price)]]);
  }
}

function showSites(spaceMap) {
  const columns = ["Site", "Replicas", "Stored", "Space", "Full", "Price"];
  const row = ({ name: [name, id], dot, replicas, size, space, fill, price }) => {
    const mark = icon(18, dial(7, fill ?? 1, colourOf(price[0])));
    const texts = [number(replicas), size[1], space?.[1] ?? "no limit", fill !== null && percentage(fill), number(price[0])];
    return html("tr", { onpointerenter: () => spaceMap.highlight(dot), onpointerleave: () => spaceMap.highlight(null) },
      html("td", {}, html("div", { class: "named" }, mark,
        html("span", {}, html("bdi", {}, name), id !== null && html("span", { class: "soft" }, ` (${id})`)))),
      texts.map((text, at) => cell(columns[at + 1], text)));
  };
  put("replicas", html("thead", {}, html("tr", {}, columns.map((title) => html("th", {}, title)))), html("tbody", {}, page.rows.map(row)));
  byId("replicas-card").querySelector("h2").textContent = "Sites";
  put("replicas-note", "Price: what one more unit of space saves", page.rows_left_out > 0 && `; ${number(page.rows_left_out)} cheaper sites are left out`);
}

function showTotals() {
  put("about", page.about);
  put("headline", page.headline);
  put("remark", page.proof);
  put("status", page.proof ? `Fits, within ${page.gap} of the optimum` : "✓ Fits, and is proven optimal");
  byId("status").className = page.proof ? "open" : "proven";
  const share = (cost) => cost[0] / page.total[0];
  put("cost-bar", page.parts.filter(([, cost]) => cost[0] > 0).map(([part, cost]) => html("div", { class: part, style: `flex: ${1000 * share(cost)}` })));
  const row = ([part, cost]) => html("tr", {},
    html("td", {}, part !== "total" && icon(12, svg("rect", { class: part, x: -5, y: -5, width: 10, height: 10, rx: 2 })), capital(part)),
    cell("", cost[1]), cell("", page.total[0] > 0 && `${Math.round(100 * share(cost))}%`, { class: "soft" }));
  put("costs", html("tbody", {}, [...page.parts, ["total", page.total]].map(row)));
  const advice = highest > 0 ? ["More space pays most at ", html("bdi", {}, fullName(page.rows[0].name)), `, where one more unit saves ${number(highest)}.`]
    : "More space would save nothing.";
  put("findings", html("p", {}, advice), page.findings.map((finding) => html("p", {}, finding)));
}

function showKey() {
  const entry = (picture, text) => html("span", {}, picture, text);
  const ramp = html("span", { class: "ramp", style: `background: linear-gradient(to right in oklab, ${shade(0)}, ${shade(1)})` });
  put("map-key",
    entry(icon(18, dial(7, 0.7, "var(--plain)")), `${page.summary ? "Group of sites" : "Site"}: sized by its space, filled as far as it is used`),
    highest > 0 && entry(["Price: 0", ramp], number(highest)),
    entry(icon(18, dial(7, 1, "var(--plain)")), "No price"),
    page.links.length > 0 && entry(icon(20, svg("path", { class: "link", d: "M-9 0h18" })), "Link"));
  put("map-notes", page.notes.join(" "));
  byId("assumptions").hidden = page.assumptions.length === 0;
  put("assumptions", html("h2", {}, "Assumptions about the input"), html("ul", {}, page.assumptions.map((line) => html("li", {}, line))));
  put("footer", "Made by replan. Costs and sizes are in the units of the input.", page.positions === "degrees" && " Coastlines: Natural Earth.");
}

showTotals();
showKey();
showSites(new SpaceMap());
fitTables();
addEventListener("resize", fitTables);
