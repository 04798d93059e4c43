// A sweep's chart: one stacked bar for each count, which can be chosen.

const capital = (word) => word[0].toUpperCase() + word.slice(1);
const swatch = (part) => icon(11, svg("rect", { class: part, x: -5.5, y: -5.5, width: 11, height: 11, rx: 2 }));
const RESULTS = { proven: "proven", open: "not proven", infeasible: "infeasible", unknown: "none found" };
const brief = (value) =>
  value.toLocaleString("en", { notation: value >= 1e15 ? "scientific" : "compact", maximumSignificantDigits: 4 });

function drawChart(page, chosen, choose) {
  const chart = byId("chart");
  const [left, top, right, bottom] = [48, 32, chart.clientWidth - 2, chart.clientHeight - 22];
  const totals = page.counts.filter((count) => count.cost).map((count) => count.cost.at(-1)[0]);
  // A few very dear counts are cut short, so that they do not flatten the rest.
  const ceiling = 3 * totals.sort((a, b) => a - b)[totals.length >> 1] || Infinity;
  const highest = Math.max(Math.min(totals.at(-1), ceiling), page.today?.at(-1)[0] ?? 0) || 1;
  const y = (cost) => bottom - (bottom - top) * Math.min(cost / highest, 1);
  const power = 10 ** Math.floor(Math.log10(highest / 4));
  const step = power * [1, 2, 5, 10].find((times) => highest / (power * times) <= 5);
  const ticks = Array.from({ length: Math.floor(highest / step) + 1 }, (_, at) => at * step);
  const axis = ticks.flatMap((cost) => [
    svg("line", { class: "rule", x1: left, x2: right, y1: y(cost), y2: y(cost) }),
    svg("text", { x: left - 6, y: y(cost) + 4, "text-anchor": "end" }, brief(cost)),
  ]);

  const slot = (right - left) / page.counts.length;
  const width = Math.min(64, slot * 0.7);
  const labelEvery = Math.ceil(28 / slot);
  const bars = page.counts.map((count, at) => {
    const middle = left + slot * (at + 0.5);
    const text = (height, words, strong) =>
      svg("text", { x: middle, y: height, "text-anchor": "middle", class: strong ? "strong" : "" }, words);
    const cheapest = at === page.cheapest;
    let sum = 0;
    const stack = count.cost && page.parts.map((part, which) => {
      const below = y(sum);
      sum += count.cost[which][0];
      return svg("rect", { class: part, x: middle - width / 2, width, y: y(sum), height: below - y(sum), opacity: count.status === "open" ? 0.6 : 1 });
    });
    const roomy = slot >= 52;
    const value = count.cost ? brief(sum) + (count.status === "open" ? "?" : "") : RESULTS[count.status];
    const rows = count.cost ? [...page.parts, "total"].map((part, which) => [capital(part), count.cost[which][1]]) : [];
    const attributes = {
      class: at === chosen ? "bar chosen" : "bar",
      "data-count": count.count,
      onclick: () => choose(at),
      onpointermove: (event) => showTip(event, counted(count.count, "replica"), [...rows,
        count.cost && ["Mean read distance", count.mean], count.cost && ["Worst read distance", count.worst], ["Result", RESULTS[count.status]]]),
      onpointerleave: hideTip,
    };
    return svg("g", attributes,
      svg("rect", { class: "slot", x: middle - slot / 2, width: slot, y: 1, height: bottom + 20, rx: 4 }), stack,
      text(y(sum) - 5, (count.cost?.at(-1)[0] > highest ? "↑" : "") + (roomy ? value : cheapest ? "▼" : count.cost ? "" : "×"), cheapest),
      cheapest && text(y(sum) - 18, "cheapest", true),
      (at - page.cheapest) % labelEvery === 0 && text(bottom + 15, count.count, at === chosen));
  });
  // The cheapest comes last, so that no neighbour covers its label.
  bars.push(...bars.splice(page.cheapest, 1));
  const today = page.today && svg("line", { class: "today", x1: left, x2: right, y1: y(page.today.at(-1)[0]), y2: y(page.today.at(-1)[0]) });
  put("chart", axis, bars, today);
}

function describeSweep(page) {
  const dashes = icon(20, svg("path", { d: "M-10 0h20", stroke: "#1c2733", "stroke-dasharray": "5 3" }));
  put("chart-key", page.parts.map((part) => html("span", {}, swatch(part), capital(part))),
    page.today && html("span", {}, dashes, "Today"),
    page.counts.some((count) => count.status === "open") && html("span", {}, "Pale, or with ?: not proven"));
  const suffix = (at) => (at === page.cheapest ? " (cheapest)" : "");
  put("count", page.counts.map((count, at) => html("option", { value: at }, counted(count.count, "replica") + suffix(at))));
  const row = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));
  put("counts",
    html("thead", {}, row("th", ["Replicas", ...page.parts.map(capital), "Total", "Mean read distance", "Worst read distance", "Result"])),
    html("tbody", {}, page.counts.map((count, at) => row("td", [count.count + suffix(at),
      ...(count.cost ? [...count.cost.map(([, text]) => text), count.mean, count.worst] : Array(page.parts.length + 3).fill("–")), RESULTS[count.status]]))));
}

