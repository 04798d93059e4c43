// The map. Lines live in a group that is scaled; marks and labels keep their size and are placed again.

// Past this many sites their shapes cannot be told apart, so each replica's area is drawn.
const MOST_SHAPES = 250;
const MARGIN = 46;
// In a window narrower than this, marks shrink with the map.
const ROOMY = 700;

class NetworkMap {
  /** The dots are sized by `demands`. */
  constructor(page, demands = page.dots.map((dot) => dot.reads + dot.writes)) {
    this.page = page;
    this.element = byId("map");
    // Places are scaled to a box of side 1000 about the origin, whatever the input's unit.
    const places = project(page);
    const [low, high] = [Math.min, Math.max].map((end) => [0, 1].map((axis) => end(...places.map((place) => place[axis]))));
    const side = Math.max(high[0] - low[0], high[1] - low[1]) || 1;
    const toBox = (place) => place.map((x, axis) => ((x - (low[axis] + high[axis]) / 2) * 1000) / side);
    this.places = places.map(toBox);
    this.extent = toBox(high).map((half) => Math.max(2 * half, 1));
    this.spreadSharedPlaces();
    this.element.parentElement.style.setProperty("--shape", this.extent[1] / this.extent[0]);

    this.land = svg("g");
    // The outline is too coarse for a network the size of a city.
    if (page.positions === "degrees" && side > 1.5) {
      const ring = (points) => `M${points.map((point) => toBox(point).map((x) => x.toFixed(1))).join("L")}Z`;
      const d = decodeLand(byId("land").textContent).map(ring).join("");
      const copy = (turn) => svg("path", { class: "land", d, transform: `translate(${(turn * 360e3) / side})` });
      this.land.append(...[-1, 0, 1].map(copy));
      this.element.classList.add("sea");
    }
    const most = Math.max(...demands) || 1;
    const spacings = this.spacings();
    const spacing = (share) => spacings[Math.floor(share * (spacings.length - 1))];
    this.crowded = page.dots.length > MOST_SHAPES;
    // A crowded map that is far wider than high takes the whole width of the page.
    document.body.classList.toggle("wide", this.crowded && this.extent[0] > 1.8 * this.extent[1]);
    this.cells = voronoi(this.places, Math.max(26, Math.min(60, 2 * spacing(0.9))));
    const largest = this.crowded ? 4 : Math.max(5.5, Math.min(13, 0.36 * spacing(0.5)) * (page.dense ? 0.7 : 1));
    this.mostGrowth = Math.max(1, 9 / largest);
    const alike = demands.every((demand) => demand === demands[0]);
    this.radii = demands.map((demand) => largest * (alike ? 0.6 : 0.4 + 0.6 * Math.sqrt(demand / most)));
    this.byDemand = demands.map((_, dot) => dot).sort((a, b) => demands[b] - demands[a]);
    this.listen();
    this.fit();
  }

  /** The distance from each dot to the nearest other, in ascending order. */
  spacings() {
    const nearest = this.places.map(([x, y], dot) =>
      this.places.reduce((least, [u, v], other) => (other === dot ? least : Math.min(least, (x - u) ** 2 + (y - v) ** 2)), 1e6));
    return nearest.map(Math.sqrt).sort((a, b) => a - b);
  }

  /** Sets sites that share a place on a small spiral, so that zooming in tells them apart. */
  spreadSharedPlaces() {
    const seen = new Map();
    this.places = this.places.map(([x, y]) => {
      const earlier = seen.get(`${x} ${y}`) ?? 0;
      seen.set(`${x} ${y}`, earlier + 1);
      const [radius, angle] = [7 * Math.sqrt(earlier), 2.4 * earlier];
      return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
    });
  }

  /** Draws one placement, and returns the marks of its replicas. */
  show(map) {
    const { dots, links, dense, summary } = this.page;
    this.map = map;
    this.chosen = null;
    const marks = chooseMarks(map, [...links, ...touching(this.cells)], this.crowded);
    const path = (pairs, attributes) =>
      svg("path", { d: pairs.map(([a, b]) => `M${this.places[a]}L${this.places[b]}`).join(""), ...attributes });
    this.replicaAt = new Map(map.replicas.map((replica, position) => [replica.dot, position]).reverse());

    // A replica's own lines are the links among its sites or, on a dense network, one to each site that it serves.
    const own = marks.map(() => []);
    const between = [];
    for (const link of links) {
      const [a, b] = link.map((dot) => map.owners[dot]);
      (a === b && a !== null ? own[a] : between).push(link);
    }
    if (dense && !summary) {
      map.owners.forEach((owner, dot) => this.isIdle(dot) || own[owner]?.push([dot, map.replicas[owner].dot]));
    }
    const thin = this.crowded || links.length > 1000;
    const areas = this.crowded ? drawAreas(this.cells, map.owners, marks) : [];
    this.territories = own.map((pairs, owner) => svg("g", {}, areas[owner], path(pairs, {
      class: dense ? "service" : "link",
      style: `stroke: ${marks[owner].colour}; stroke-opacity: ${thin ? 0.35 : 0.6}`,
      "stroke-width": thin ? 0.8 : dense ? 1.2 : 1.6,
    })));
    const routeWidth = map.routes.length > 400 ? 1.1 : thin ? 2 : 2.6;
    this.lines = svg("g", {}, this.land,
      path(between, { class: "link", "stroke-width": thin ? 0.5 : 1 }), this.territories,
      path(map.shares, { class: "share" }),
      path(map.routes, { class: "casing", "stroke-width": routeWidth * 1.8 }),
      path(map.routes, { class: "route", "stroke-width": routeWidth }));

    const replicaRadius = map.replicas.length > 60 ? 5.5 : map.replicas.length > 26 ? 7 : map.replicas.length > 15 ? 8.5 : 10.5;
    const item = (dot, size, element, more) => ({ dot, size, element, owner: map.owners[dot], label: dots[dot].name[0], ...more });
    const sites = this.byDemand.filter((dot) => !this.replicaAt.has(dot)).map((dot) => {
      const [mark, radius] = [marks[map.owners[dot]] ?? PLAIN, this.radii[dot]];
      const look = this.isIdle(dot) ? { class: "dot idle", d: PLAIN.shape(radius) } : { class: "dot", d: mark.shape(radius), fill: mark.colour };
      return item(dot, radius, svg("path", look));
    });
    const replicas = [...this.replicaAt].sort((a, b) => b[1] - a[1]).map(([dot, owner]) => {
      const [radius, { name, primary }] = [Math.max(replicaRadius, this.radii[dot] + 1), map.replicas[owner]];
      const mark = replicaMark(marks[owner], letter(owner, map.replicas.length), radius, primary);
      return item(dot, primary ? radius * PRIMARY_RING : radius, mark, { owner, label: name[0], strong: true, needed: true, primary });
    });
    const ring = (kind) => (dot) => item(dot, this.radii[dot] + 5, svg("circle", { class: kind, r: this.radii[dot] + 5 }), { needed: true });
    const [removed, worst] = [map.removed.map(ring("removed")), present([map.worst]).map(ring("worst"))];
    this.items = [...sites, ...map.outside.map(ring("outside")), ...removed, ...worst, ...replicas];
    const named = replicas.toReversed().sort((a, b) => b.primary - a.primary);
    this.labelOrder = [...named.slice(0, 12), ...(summary ? [] : worst), ...named.slice(12), ...removed, ...sites];
    this.labels = svg("g");
    this.element.replaceChildren(this.lines, svg("g", {}, this.items.map(({ element }) => element)), this.labels);
    this.place();
    return marks;
  }

  /** Where lines show who serves whom, a site that asks for nothing has none. */
  isIdle(dot) {
    const { reads, writes } = this.page.dots[dot];
    return this.page.dense && reads + writes === 0;
  }

  /** Fades all but one replica's sites; with `null`, all but the chosen replica's, if there is one. */
  highlight(owner) {
    const shown = owner ?? this.chosen;
    const fade = (element, its) => element.classList.toggle("faded", shown !== null && its !== shown);
    this.items.forEach((item) => fade(item.element, item.owner));
    this.territories.forEach(fade);
  }

  fit() {
    this.size = [this.element.clientWidth, this.element.clientHeight];
    this.markScale = Math.min(1, Math.sqrt(this.size[0] / ROOMY));
    this.fitted = Math.min(...this.size.map((room, axis) => Math.max(room - 2 * MARGIN * this.markScale ** 2, 50) / this.extent[axis]));
    this.view = { scale: this.fitted, origin: this.size.map((room) => room / 2) };
    this.place();
  }

  zoom(factor, about = this.size.map((room) => room / 2)) {
    const { scale, origin } = this.view;
    const next = Math.max(this.fitted / 2, Math.min(this.fitted * 400, scale * factor));
    this.view = { scale: next, origin: origin.map((x, axis) => about[axis] + ((x - about[axis]) * next) / scale) };
    this.place();
  }

  pan(step) {
    this.view.origin = this.view.origin.map((x, axis) => x + step[axis]);
    this.place();
  }

  onScreen(dot) {
    return this.places[dot].map((x, axis) => this.view.origin[axis] + x * this.view.scale);
  }

  place() {
    if (!this.map) return;
    this.lines.setAttribute("transform", `translate(${this.view.origin}) scale(${this.view.scale})`);
    // The small marks of a crowded map grow as zooming makes room for them.
    const growth = this.markScale * Math.max(1, Math.min(this.mostGrowth, (this.view.scale / this.fitted) ** 0.4));
    for (const item of this.items) {
      item.at = this.onScreen(item.dot);
      const scale = item.strong ? Math.min(growth, 1.25) : growth;
      item.radius = item.size * scale;
      item.element.setAttribute("transform", `translate(${item.at}) scale(${scale})`);
    }
    const { offsetLeft, offsetTop, offsetHeight } = byId("zoom");
    const buttons = [offsetLeft, 0, this.size[0], offsetTop + offsetHeight];
    const routes = this.map.routes.map((ends) => ends.map((dot) => this.onScreen(dot)));
    this.labels.replaceChildren(...placeLabels(this.labelOrder, routes, this.size, buttons, !this.page.summary));
  }

  pointer(event) {
    const { left, top } = this.element.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  hover(event) {
    const [x, y] = this.pointer(event);
    const away = ({ at, radius }) => Math.hypot(at[0] - x, at[1] - y) - radius;
    const item = this.items.findLast((item) => away(item) < 0) ?? this.items.reduce((a, b) => (away(a) < away(b) ? a : b));
    if (away(item) > 8) return this.leave();
    this.describe(event, item);
  }

  describe(event, item) {
    const dot = this.page.dots[item.dot];
    const replica = this.map.replicas[item.owner];
    const own = [["Reads", number(dot.reads)], ["Writes", number(dot.writes)]];
    if (this.replicaAt.has(item.dot)) {
      showTip(event, `Replica at ${fullName(replica.name)}${replica.primary ? ", the primary" : ""}`, [
        ["Sites served", number(replica.sites)], ["Reads served", replica.reads[1]], ["Writes taken", replica.writes[1]],
        ["Storage price", replica.storage[1]], replica.load && ["Load", loadText(replica)], ["If lost", replica.loss[1]]]);
    } else if (this.page.summary) {
      showTip(event, `${counted(dot.sites, "site")} around ${fullName(dot.name)}`, [...own, replica && ["Mostly served by", fullName(replica.name)]]);
    } else {
      showTip(event, fullName(dot.name), [...own, ["Storage price", number(dot.storage)],
        ["Served by", replica ? fullName(replica.name) : "none"], replica && ["Distance", present([number(this.map.distances[item.dot]), this.page.unit]).join(" ")]]);
    }
    this.highlight(this.replicaAt.get(item.dot) ?? null);
  }

  leave() {
    hideTip();
    this.highlight(null);
  }

  listen() {
    let held = null;
    const keys = {
      "+": () => this.zoom(1.5), "=": () => this.zoom(1.5), "-": () => this.zoom(1 / 1.5), 0: () => this.fit(),
      ArrowLeft: () => this.pan([60, 0]), ArrowRight: () => this.pan([-60, 0]),
      ArrowUp: () => this.pan([0, 60]), ArrowDown: () => this.pan([0, -60]),
    };
    fill(this.element, {
      onpointerdown: (event) => {
        held = this.pointer(event);
        this.element.setPointerCapture(event.pointerId);
        this.hover(event);
      },
      onpointermove: (event) => {
        if (!held) return this.hover(event);
        const from = held;
        held = this.pointer(event);
        hideTip();
        this.pan(held.map((x, axis) => x - from[axis]));
      },
      onlostpointercapture: () => (held = null),
      onpointerleave: () => this.leave(),
      ondblclick: (event) => this.zoom(2, this.pointer(event)),
      onwheel: (event) => {
        event.preventDefault();
        this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), this.pointer(event));
      },
      onkeydown: (event) => {
        if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
        event.preventDefault();
        keys[event.key]();
      },
    }, []);
    byId("zoom-in").onclick = keys["+"];
    byId("zoom-out").onclick = keys["-"];
    byId("zoom-fit").onclick = keys[0];
    new ResizeObserver(() => {
      if (this.element.clientWidth !== this.size[0] || this.element.clientHeight !== this.size[1]) this.fit();
    }).observe(this.element);
  }
}

