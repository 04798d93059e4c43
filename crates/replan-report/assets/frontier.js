// The frontier of cost against distance. Choosing a point shows its placement.

function drawFrontier(page, chosen, choose) {
  const costs = page.counts.map((point) => point.cost.at(-1)[0]);
  const chart = new Chart("chart", page, Math.max(...costs, page.today?.at(-1)[0] ?? 0));
  const [farthest, nearest] = [page.counts[0].reach[0], page.counts.at(-1).reach[0]];
  const step = ticksUpTo(farthest - nearest || farthest || 1)[1];
  const first = Math.floor(nearest / step) * step;
  const ticks = ticksUpTo(farthest - first || step).map((tick) => first + tick);
  const x = (distance) => chart.left + 16 + ((chart.width - chart.left - 36) * (distance - first)) / (farthest - first || step);
  const places = page.counts.map((point, at) => [x(point.reach[0]), chart.y(costs[at])]);
  const axes = [chart.axis(), ticks.map((tick) => svg("text", { x: x(tick), y: chart.bottom + 15, "text-anchor": "middle" }, brief(tick, 6)))];
  // A limit between two points costs what the nearer of them does.
  const steps = svg("path", { class: "curve mean-read", d: places.map(([across, up], at) => (at ? `V${up}H${across}` : `M${across},${up}`)).join("") });
  // Each point answers for the strip that is nearer to it than to its neighbours.
  const edge = (at) => (at <= 0 ? chart.width : at >= places.length ? chart.left : (places[at - 1][0] + places[at][0]) / 2);
  const points = page.counts.map((point, at) => svg("g", {
    class: at === chosen ? "bar chosen" : "bar",
    "data-count": at,
    onclick: () => choose(at),
    onpointermove: (event) => showTip(event, point.name, figuresOf(page, point)),
    onpointerleave: hideTip,
  },
  svg("rect", { class: "strip", x: edge(at + 1), width: edge(at) - edge(at + 1), y: 1, height: chart.bottom }),
  svg("circle", { class: "point mean-read", cx: places[at][0], cy: places[at][1], r: at === chosen ? 6 : 3.5, opacity: point.status === "open" ? 0.6 : 1 })));
  // The steps leave room below a point and to its left.
  const words = `${page.counts[chosen].reach[1]}: ${brief(costs[chosen])}`;
  const half = textWidth(words, "700 11px") / 2;
  const across = Math.max(chart.left + half, Math.min(places[chosen][0] - half, chart.width - half));
  const figure = svg("text", { class: "strong", x: across, y: Math.min(places[chosen][1] + 19, chart.bottom - 3), "text-anchor": "middle" }, words);
  put("chart", axes, steps, points, svg("g", { class: "overlay" }, figure, page.today && chart.level(page.today.at(-1)[0], "today")));
}

