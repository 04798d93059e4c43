// Everything around the map: the headline, the costs, the moves, the rules and the key.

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
  const others = counted(best.count, "replica");
  const comparison = count === best ? (page.ending ?? (page.sweep === "count" ? "The cheapest number of replicas." : "The cheapest placement."))
    : `${number(extra ?? 0)}${share} more than ${page.ending ? `with ${others}` : `the cheapest, which has ${others}`}.`;
  put("remark", present([page.objective, count.reach && `Every site with demand is within ${count.reach[1]}.`, page.sweep && count.cost && comparison, count.remark, count === best && page.doubt]).join(" "));
  const proven = page.sweep === "rank" && count !== best ? "✓ Proven next cheapest"
    : `✓ Proven optimal${page.sweep && page.sweep !== "rank" ? ` for this ${page.sweep}` : ""}`;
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
    cell(page.today ? "This plan" : "", count.cost[at][1]),
    page.today ? cell("Today", page.today[at][1], { class: "soft" })
      : cell("", total > 0 && `${Math.round((100 * count.cost[at][0]) / total)}%`, { class: "soft" }));
  const heading = page.today && html("thead", {}, html("tr", {}, ["", "This plan", "Today"].map((text) => html("th", {}, text))));
  put("costs", heading, html("tbody", {}, [...page.parts, "total"].map(row)));
  put("distances", "Read distance: mean ", html("strong", {}, count.mean[1]), ", worst ", html("strong", {}, count.worst[1]),
    count.worst_site && [/^\d/.test(count.worst_site[0]) ? " at site " : " at ", html("bdi", {}, fullName(count.worst_site))]);

  const { moves } = count;
  byId("moves").hidden = !moves;
  if (!moves) return;
  const sites = (verb, names) => names.length > 0 && [verb, names.join(", ")];
  put("moves", html("h2", {}, moves.title), html("p", {}, moves.verdict),
    html("dl", {}, terms([sites("Add", moves.add), sites("Remove", moves.remove)])),
    moves.faults.map((fault) => html("p", { class: "fault" }, `Today's placement is not allowed: ${fault}.`)));
}

function showRules({ rules }) {
  byId("rules").hidden = true;
  if (!rules) return;
  const titled = (title, pairs) => pairs.length > 0 && html("div", {}, html("h2", {}, title), html("dl", {}, terms(pairs)));
  put("findings",
    rules.faults.map((fault) => html("p", { class: "fault" }, `This placement is not allowed: ${fault}.`)),
    rules.findings.map((finding) => html("p", {}, finding)));
  put("rules",
    titled("Replicas in each group", rules.groups),
    titled("Split sites", rules.splits),
    titled("The saving without each rule", rules.savings));
  const rows = rules.groups.length + rules.splits.length + rules.savings.length;
  byId("rules").hidden = rows === 0;
  // A short list goes beside the map, and a long one below it.
  byId(rows <= 8 ? "replicas-card" : "assumptions").before(byId("rules"));
}

function showContext(page) {
  put("about", `${page.title} · ${page.about}`);
  put("map-notes", page.notes.join(" "));
  put("assumptions", html("h2", {}, "Assumptions about the input"),
    page.assumptions.length > 0 ? list(page.assumptions) : html("p", { class: "soft" }, "None: every length and workload figure was given."),
    page.limits.length > 0 && [html("h2", {}, "Constraints"), list(page.limits)]);
  put("footer", "Made by replan. Costs and distances are in the units of the input.",
    page.positions === "degrees" && " Coastlines: Natural Earth.");
}

function showMapKey(page, map, { crowded }) {
  if (!map) return put("map-key");
  const plain = { colour: "var(--plain)", shape: SHAPES[0] };
  const line = (kind, width) => icon(20, svg("path", { class: kind, d: "M-9 0h18", "stroke-width": width }));
  const ring = (kind, r) => icon(2 * r + 4, svg("circle", { class: kind, r }));
  const entry = (picture, text) => html("span", {}, picture, text);
  const hasPrimary = map.replicas.some((replica) => replica.primary);
  put("map-key",
    entry(icon(18, replicaMark(plain, "", 7)), "Replica"),
    hasPrimary && entry(icon(20, replicaMark(plain, "", 5, true)), "Primary"),
    crowded && entry(icon(16, ["area", "outline"].map((kind) => svg("path", { class: kind, d: SHAPES[1](7), fill: plain.colour, stroke: plain.colour }))), "The area that it serves"),
    entry(icon(12, svg("path", { d: plain.shape(4.5), fill: plain.colour })),
      `${page.summary ? "Group of sites" : "Site"}: ${crowded ? "" : "marked as its replica, "}sized by demand`),
    page.dense && page.dots.some((dot) => dot.reads + dot.writes === 0) && entry(ring("idle", 3.5), "Site without demand"),
    map.routes.length > 0 && entry(line("route", 2.6), page.policy === "tree" ? "Write tree" : "Writes from the primary"),
    page.links.length > 0 && entry(line("link", 1.2), "Link"),
    page.dense && !page.summary && entry(line("service", 1.2), "Site to its replica"),
    map.shares.length > 0 && entry(line("share", 1.2), "Share of a split site"),
    map.outside.length > 0 && entry(ring("outside", 6), "Reads from outside the distance"),
    map.worst !== null && entry(ring("worst", 6), "Worst read"),
    map.removed.length > 0 && entry(ring("removed", 7), "Replica to remove"));
}

