// The charts of a sweep or of alternatives: the cost and the read distances of each placement. Any can be chosen in either.

const swatch = (part) => icon(11, svg("rect", { class: part, x: -5.5, y: -5.5, width: 11, height: 11, rx: 2 }));
const RESULTS = { proven: "proven", open: "not proven", infeasible: "infeasible", unknown: "none found" };
const DISTANCES = ["worst", "mean"];
const brief = (value, digits = 4) =>
  value.toLocaleString("en", { notation: value >= 1e15 || (value > 0 && value < 1e-3) ? "scientific" : "compact", maximumSignificantDigits: digits });

/** The parts that some count pays for. */
const paidParts = (page) => page.paid ??= page.parts.filter((_, which) => page.counts.some((count) => count.cost?.[which][0] > 0));

/** A count's figures by their titles. */
const figuresOf = (page, count) => [
  ["Total", count.cost?.at(-1)],
  ...(page.sweep === "count" ? [] : [["Replicas", [count.count, number(count.count)]]]),
  ...(page.savings ? [["Saves", count.saving]] : []),
  ...paidParts(page).map((part) => [capital(part), count.cost?.[page.parts.indexOf(part)]]),
  ["Mean read", count.mean], ["Worst read", count.worst],
].map(([title, figure]) => [title, figure?.[1] ?? "–"]).concat([["Result", RESULTS[count.status]]]);

function ticksUpTo(highest) {
  const power = 10 ** Math.floor(Math.log10(highest / 4));
  const step = power * [1, 2, 5, 10].find((times) => highest / (power * times) <= 5);
  return Array.from({ length: Math.floor(highest / step) + 1 }, (_, at) => at * step);
}

/** Axes from 0 to `highest` with a column for each count. */
class Chart {
  constructor(id, page, highest) {
    Object.assign(this, { id, page, highest: highest || 1, width: byId(id).clientWidth, top: 32, bottom: byId(id).clientHeight - 22 });
    this.ticks = ticksUpTo(this.highest);
    this.left = 8 + Math.max(...this.ticks.map((tick) => textWidth(brief(tick), "11px")));
    this.slot = (this.width - 2 - this.left) / page.counts.length;
  }

  x(at) {
    return this.left + this.slot * (at + 0.5);
  }

  y(value) {
    return this.bottom - (this.bottom - this.top) * Math.min(value / this.highest, 1);
  }

  /** Words over a column, moved in from the edge if need be. */
  text(at, y, words, kind = "") {
    const half = textWidth(words, "700 11px") / 2;
    return svg("text", { x: Math.min(this.x(at), this.width - half), y, "text-anchor": "middle", class: kind }, words);
  }

  level(value, kind) {
    return svg("line", { class: kind, x1: this.left, x2: this.width - 2, y1: this.y(value), y2: this.y(value) });
  }

  axis() {
    return this.ticks.flatMap((tick) => [this.level(tick, "rule"),
      svg("text", { x: this.left - 6, y: this.y(tick) + 4, "text-anchor": "end" }, brief(tick))]);
  }

  /** Draws the axes, what `column` gives for each count, and the `overlay`. */
  draw(chosen, choose, column, overlay) {
    const { page, slot } = this;
    const label = (at) => (page.sweep === "rank" ? at + 1 : page.counts[at].count);
    const labelEvery = Math.ceil((textWidth(label(page.counts.length - 1), "11px") + 8) / slot);
    const columns = page.counts.map((count, at) => svg("g", {
      class: at === chosen ? "bar chosen" : "bar",
      "data-count": label(at),
      onclick: () => choose(at),
      onpointermove: (event) => showTip(event, count.name, figuresOf(page, count)),
      onpointerleave: hideTip,
    },
    svg("rect", { class: "slot", x: this.x(at) - slot / 2, width: slot, y: 1, height: this.bottom + 20, rx: 4 }), column(count, at),
    (at - page.cheapest) % labelEvery === 0 && this.text(at, this.bottom + 15, label(at), at === chosen ? "strong" : "")));
    // The cheapest comes last, so that no neighbour covers its label.
    columns.push(...columns.splice(page.cheapest, 1));
    put(this.id, this.axis(), columns, svg("g", { class: "overlay" }, overlay));
  }
}

function drawCharts(page, chosen, choose) {
  if (page.sweep === "distance") return drawFrontier(page, chosen, choose);
  drawCosts(page, chosen, choose);
  drawDistances(page, chosen, choose);
}

function drawCosts(page, chosen, choose) {
  const totals = page.counts.filter((count) => count.cost).map((count) => count.cost.at(-1)[0]).sort((a, b) => a - b);
  // A few very dear counts are cut short, so that they do not flatten the rest. Where the cost only falls they matter most.
  const ceiling = (!page.savings && 3 * totals[totals.length >> 1]) || Infinity;
  const chart = new Chart("chart", page, Math.max(Math.min(totals.at(-1), ceiling), page.today?.at(-1)[0] ?? 0));
  const width = Math.min(64, chart.slot * 0.7);
  const figure = (count) => {
    if (!count.cost) return RESULTS[count.status];
    const saving = page.savings && count.saving;
    return (saving ? (saving[0] < 0 ? "+" : "−") + brief(Math.abs(saving[0]), 3) : brief(count.cost.at(-1)[0], page.savings ? 3 : 4)) + (count.status === "open" ? "?" : "");
  };
  const roomy = page.counts.every((count) => textWidth(figure(count), "11px") + 2 < chart.slot);
  const column = (count, at) => {
    let sum = 0;
    const block = (kind, size) => {
      const below = chart.y(sum);
      sum += size;
      return svg("rect", { class: kind, x: chart.x(at) - width / 2, width, y: chart.y(sum), height: below - chart.y(sum), opacity: count.status === "open" ? 0.6 : 1 });
    };
    const stack = count.cost ? page.parts.map((part, which) => block(part, count.cost[which][0])) : [];
    const saved = page.savings && count.saving?.[0] > 0 && block("saved", count.saving[0]);
    const best = at === page.cheapest;
    const words = (count.cost?.at(-1)[0] > chart.highest ? "↑" : "") + (roomy ? figure(count) : best ? "▼" : count.cost ? "" : "×");
    return [...stack, saved, chart.text(at, chart.y(sum) - 5, words, best ? "strong" : ""), best && chart.text(at, chart.y(sum) - 18, page.mark, "strong")];
  };
  chart.draw(chosen, choose, column, page.today && chart.level(page.today.at(-1)[0], "today"));
}

function drawDistances(page, chosen, choose) {
  const chart = new Chart("distance-chart", page, Math.max(...page.counts.map((count) => count.worst?.[0] ?? 0)));
  const curve = (kind) => {
    const step = (count, at) => (count[kind] ? `${page.counts[at - 1]?.[kind] ? "L" : "M"}${chart.x(at)},${chart.y(count[kind][0])}` : "");
    return svg("path", { class: `curve ${kind}-read`, d: page.counts.map(step).join("") });
  };
  const column = (count, at) => count.cost && (chart.slot > 7 || at === chosen)
    && DISTANCES.map((kind) => svg("circle", { class: `${kind}-read`, cx: chart.x(at), cy: chart.y(count[kind][0]), r: 3 }));
  const shown = page.counts[chosen];
  // The worst is written above its point, and above the mean's figure if the two are close.
  const heights = shown.cost && DISTANCES.map((kind) => chart.y(shown[kind][0]) - 8);
  const figures = shown.cost && DISTANCES.map((kind, which) => chart.text(chosen, Math.min(heights[which], heights[1] - 13 * (1 - which)), shown[kind][1], "strong"));
  chart.draw(chosen, choose, column, [...DISTANCES.map(curve), ...(figures ?? [])]);
}

function describeSweep(page) {
  const stroke = (kind) => icon(20, svg("path", { class: kind, d: "M-10 0h20" }));
  const isFrontier = page.sweep === "distance";
  const [title, heading] = {
    count: ["Cost at each number of replicas", "Count"],
    distance: [`Cost against the worst distance${page.unit ? ` in ${page.unit}` : ""}`, "Distance"],
    rank: ["The cheapest placements", "Rank"],
  }[page.sweep];
  put("chart-title", title);
  byId("chart").setAttribute("aria-label", title);
  byId("charts").classList.toggle("single", isFrontier);
  put("chart-key", !isFrontier && paidParts(page).map((part) => html("span", {}, swatch(part), capital(part))),
    page.savings && html("span", {}, swatch("saved"), "Saved by the last replica"),
    page.today && html("span", {}, stroke("today"), "Today"),
    page.counts.some((count) => count.status === "open") && html("span", {}, "Pale, or with ?: not proven"));
  put("distance-title", "Read distance", page.unit && ` in ${page.unit}`);
  put("distance-key", DISTANCES.map((kind) => html("span", {}, stroke(`curve ${kind}-read`), capital(kind))));
  const name = (count, at) => count.name + (at === page.cheapest ? ` (${page.mark})` : "");
  put("count", page.counts.map((count, at) => html("option", { value: at }, name(count, at))));
  const titles = [heading, ...figuresOf(page, page.counts[0]).map(([title]) => title)];
  put("counts",
    html("thead", {}, html("tr", {}, titles.map((title) => html("th", {}, title)))),
    html("tbody", {}, page.counts.map((count, at) =>
      html("tr", {}, html("td", {}, name(count, at)), figuresOf(page, count).map(([title, text]) => cell(title, text))))));
}

