// Puts the page together, and redraws it when a count is chosen.

const page = JSON.parse(byId("data").textContent);
byId("sweep").hidden = !page.sweep;
document.body.classList.toggle("with-sweep", Boolean(page.sweep));
showContext(page);
const networkMap = new NetworkMap(page);
const table = new ReplicaTable(networkMap);
let chosen;

function choose(at) {
  chosen = at;
  const count = page.counts[at];
  showHeadline(page, count);
  showCosts(page, count);
  showRules(count);
  showMapKey(page, count.map, networkMap);
  byId("replicas-card").hidden = !count.map;
  byId("no-map").hidden = Boolean(count.map);
  if (count.map) {
    table.show(count, networkMap.show(count.map));
  } else {
    put("no-map", count.cost ? "To keep this page small, only the placements near the cheapest have a map." : count.remark);
  }
  if (page.sweep) {
    byId("count").value = at;
    drawCharts(page, at, choose);
  }
  fitTables();
}

if (page.sweep) {
  describeSweep(page);
  byId("count").onchange = (event) => choose(Number(event.target.value));
  new ResizeObserver(() => drawCharts(page, chosen, choose)).observe(byId("chart"));
  byId("counts").closest("details").ontoggle = fitTables;
}
addEventListener("resize", fitTables);
choose(page.cheapest);
