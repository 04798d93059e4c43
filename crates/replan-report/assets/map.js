// The map. Lines live in a group that is scaled; marks and labels keep their size and are placed again.

const MOST_LABELS = 70;
const MARGIN = 46;

class NetworkMap {
  constructor(page) {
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

    this.land = svg("g");
    // The outline is too coarse for a network the size of a city.
    if (page.positions === "degrees" && side > 1.5) {
      const ring = (points) => `M${points.map((point) => toBox(point).map((x) => x.toFixed(1))).join("L")}Z`;
      const d = decodeLand(byId("land").textContent).map(ring).join("");
      const copy = (turn) => svg("path", { class: "land", d, transform: `translate(${(turn * 360e3) / side})` });
      this.land.append(...[-1, 0, 1].map(copy));
      this.element.classList.add("sea");
    }
    const demands = page.dots.map((dot) => dot.reads + dot.writes);
    const most = Math.max(...demands) || 1;
    const largest = Math.max(5.5, Math.min(13, 0.36 * this.typicalSpacing()));
    this.mostGrowth = Math.max(1, 11 / largest);
    const alike = demands.every((demand) => demand === demands[0]);
    this.radii = demands.map((demand) => largest * (alike ? 0.6 : 0.4 + 0.6 * Math.sqrt(demand / most)));
    this.byDemand = demands.map((_, dot) => dot).sort((a, b) => demands[b] - demands[a]);
    this.ruler = document.createElement("canvas").getContext("2d");
    this.labelWidths = new Map();
    this.listen();
    this.fit();
  }

  /** The median distance from a dot to the nearest other. */
  typicalSpacing() {
    const nearest = this.places.map(([x, y], dot) =>
      this.places.reduce((least, [u, v], other) => (other === dot ? least : Math.min(least, (x - u) ** 2 + (y - v) ** 2)), 1e6));
    return Math.sqrt(nearest.sort((a, b) => a - b)[nearest.length >> 1]);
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

  /** Draws one placement. */
  show(map, marks) {
    const { dots, links } = this.page;
    this.map = map;
    this.chosen = null;
    const path = (pairs, attributes) =>
      svg("path", { d: pairs.map(([a, b]) => `M${this.places[a]}L${this.places[b]}`).join(""), ...attributes });
    const inCell = marks.map(() => []);
    const between = [];
    for (const link of links) {
      const [a, b] = link.map((dot) => map.owners[dot]);
      (a === b && a !== null ? inCell[a] : between).push(link);
    }
    const thin = dots.length > 300 || links.length > 1000;
    this.cells = inCell.map((pairs, owner) =>
      path(pairs, { class: "link", style: `stroke: ${marks[owner].colour}; stroke-opacity: ${thin ? 0.45 : 0.6}`, "stroke-width": thin ? 1 : 1.6 }));
    const treeWidth = map.tree.length > 400 ? 1.1 : thin ? 2.2 : 3;
    this.lines = svg("g", {}, this.land,
      path(between, { class: "link", "stroke-width": thin ? 0.6 : 1 }), this.cells,
      path(map.tree, { class: "casing", "stroke-width": treeWidth * 1.8 }),
      path(map.tree, { class: "tree", "stroke-width": treeWidth }));

    const replicaRadius = map.replicas.length > 60 ? 5.5 : map.replicas.length > 26 ? 7 : map.replicas.length > 15 ? 8.5 : 10.5;
    this.replicaAt = new Map(map.replicas.map((replica, position) => [replica.dot, position]).reverse());
    const item = (dot, owner, size, element) => ({ dot, owner, size, element });
    const sites = this.byDemand.filter((dot) => !this.replicaAt.has(dot)).map((dot) => {
      const mark = marks[map.owners[dot]] ?? PLAIN;
      return item(dot, map.owners[dot], this.radii[dot], svg("path", { class: "dot", d: mark.shape(this.radii[dot]), fill: mark.colour }));
    });
    const replicas = [...this.replicaAt].sort((a, b) => b[1] - a[1]).map(([dot, position]) => {
      const radius = Math.max(replicaRadius, this.radii[dot] + 1);
      return item(dot, position, radius, replicaMark(marks[position], letter(position, map.replicas.length), radius));
    });
    const removed = map.removed.map((dot) =>
      item(dot, map.owners[dot], this.radii[dot] + 6, svg("circle", { class: "removed", r: this.radii[dot] + 6 })));
    this.items = [...sites, ...removed, ...replicas];
    this.labelOrder = [...replicas.reverse(), ...removed, ...sites];
    this.treeNeighbours = dots.map(() => []);
    for (const [a, b] of map.tree) {
      this.treeNeighbours[a].push(b);
      this.treeNeighbours[b].push(a);
    }
    this.labels = svg("g");
    this.element.replaceChildren(this.lines, svg("g", {}, this.items.map(({ element }) => element)), this.labels);
    this.place();
  }

  /** Fades all but one replica's sites; with `null`, all but the chosen replica's, if there is one. */
  highlight(owner) {
    const shown = owner ?? this.chosen;
    const fade = (element, its) => element.classList.toggle("faded", shown !== null && its !== shown);
    this.items.forEach((item) => fade(item.element, item.owner));
    this.cells.forEach(fade);
  }

  fit() {
    this.size = [this.element.clientWidth, this.element.clientHeight];
    this.fitted = Math.min(...this.size.map((room, axis) => Math.max(room - 2 * MARGIN, 50) / this.extent[axis]));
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
    const growth = Math.max(1, Math.min(this.mostGrowth, (this.view.scale / this.fitted) ** 0.4));
    for (const item of this.items) {
      item.at = this.onScreen(item.dot);
      item.radius = item.size * growth;
      item.element.setAttribute("transform", `translate(${item.at}) scale(${growth})`);
    }
    this.placeLabels();
  }

  labelWidth(text, strong) {
    const key = `${strong} ${text}`;
    if (!this.labelWidths.has(key)) {
      this.ruler.font = `${strong ? "700 13px" : "11px"} ${getComputedStyle(document.body).fontFamily}`;
      this.labelWidths.set(key, this.ruler.measureText(text).width);
    }
    return this.labelWidths.get(key);
  }

  /** Names replicas, then the busiest sites, wherever a name covers nothing that matters as much. */
  placeLabels() {
    const inside = ([left, top, right, bottom]) => left >= 0 && top >= 0 && right <= this.size[0] && bottom <= this.size[1];
    const meet = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
    const box = ({ at: [x, y], radius }) => [x - radius, y - radius, x + radius, y + radius];
    const visible = this.labelOrder.filter((item) => inside(box(item)));
    const isReplica = (item) => this.replicaAt.has(item.dot);
    const [allMarks, replicaMarks] = [visible.map(box), visible.filter(isReplica).map(box)];
    const taken = [...replicaMarks];
    const crowded = visible.length > 160;
    const [labels, named] = [[], new Set()];
    for (const item of visible) {
      const strong = isReplica(item);
      const wanted = strong || this.map.removed.includes(item.dot) || !(crowded || this.page.summary);
      if (labels.length >= (visible.length > MOST_LABELS ? MOST_LABELS / 2 : MOST_LABELS) || !wanted || named.has(item.dot)) continue;
      const letters = [...(strong ? this.map.replicas[item.owner] : this.page.dots[item.dot]).name[0]];
      const text = letters.length > 24 ? `${letters.slice(0, 23).join("")}…` : letters.join("");
      const [width, half, [x, y], gap] = [this.labelWidth(text, strong), strong ? 8 : 6.5, item.at, item.radius * 1.2 + 3];
      const spots = [[x + gap, y], [x - gap - width, y], [x - width / 2, y - gap - half], [x - width / 2, y + gap + half]]
        .map(([left, middle]) => [left, middle - half, left + width, middle + half])
        .filter((spot) => inside(spot) && !taken.some((other) => meet(spot, other)));
      const covered = (spot) => allMarks.filter((other) => meet(spot, other)).length;
      // A name should neither hide the write tree nor seem to belong to the replica beside it.
      const leaving = this.treeNeighbours[item.dot].map((other) => {
        const [dx, dy] = this.onScreen(other).map((to, axis) => to - item.at[axis]);
        return [dx, dy].map((step, axis) => item.at[axis] + (step * (gap + 10)) / (Math.hypot(dx, dy) || 1));
      });
      const cost = (spot) => covered(spot) + 2 * leaving.filter((point) => meet(spot, [...point, ...point])).length
        + 3 * replicaMarks.filter((other) => meet([spot[0] - 9, spot[1], spot[2] + 9, spot[3]], other) && !meet(other, [x, y, x, y])).length;
      const [spot] = spots.sort((a, b) => cost(a) - cost(b));
      if (!spot || (!strong && covered(spot) > 0)) continue;
      taken.push([spot[0] - 4, spot[1], spot[2] + 4, spot[3]]);
      named.add(item.dot);
      labels.push(svg("text", { class: strong ? "label strong" : "label", x: spot[0], y: spot[1] + half }, text));
    }
    this.labels.replaceChildren(...labels);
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
        ["Served by", replica ? fullName(replica.name) : "none"], replica && ["Distance", number(this.map.distances[item.dot])]]);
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

