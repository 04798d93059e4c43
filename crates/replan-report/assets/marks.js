// How a replica and its sites are marked: by a colour and a shape, so that neither is needed alone.

// The style sheet has the colours, for light and dark, and that of text on each.
const COLOURS = Array.from({ length: 8 }, (_, at) => [`var(--mark-${at})`, `var(--on-mark-${at}, #000)`]);
const PRIMARY_RING = 1.65;

function polygon(corners, turn, stretch) {
  return (radius) => {
    const corner = (_, at) => {
      const angle = (2 * Math.PI * (at + turn)) / corners;
      return [Math.sin(angle), -Math.cos(angle)].map((x) => (x * radius * stretch).toFixed(2));
    };
    return `M${Array.from({ length: corners }, corner).join("L")}Z`;
  };
}

// Stretched to about the same area.
const SHAPES = [polygon(24, 0, 1), polygon(4, 0.5, 1.25), polygon(3, 0, 1.45), polygon(4, 0, 1.28), polygon(3, 0.5, 1.45)];
// For sites with no replica, or with one that a summary does not list.
const PLAIN = { colour: "var(--line)", shape: SHAPES[0] };

/** A mark for each replica that differs in both colour and shape from its neighbours', as far as they go round. Areas need no shapes. */
function chooseMarks(map, links, hasAreas) {
  const neighbours = map.replicas.map(() => []);
  for (const link of links) {
    const [a, b] = link.map((dot) => map.owners[dot]);
    if (a !== null && b !== null && a !== b) neighbours[Math.max(a, b)].push(Math.min(a, b));
  }
  const choose = (choices) => {
    const chosen = [];
    neighbours.forEach((earlier, replica) => {
      const clashes = (choice) => earlier.filter((other) => chosen[other] === choice).length;
      const order = choices.map((_, step) => choices[(replica + step) % choices.length]);
      chosen.push(order.reduce((best, choice) => (clashes(choice) < clashes(best) ? choice : best)));
    });
    return chosen;
  };
  const shapes = choose(hasAreas ? [PLAIN.shape] : SHAPES);
  return choose(COLOURS).map(([colour, ink], replica) => ({ colour, ink, shape: shapes[replica] }));
}

/** Letters tie the map to the table, while they go round. Numbers would be taken for site ids. */
const letter = (position, count) => (count <= 26 ? String.fromCharCode(65 + position) : "");

/** A replica's outlined mark, in a ring if it is the primary. */
function replicaMark(mark, tag, radius, isPrimary) {
  const ring = isPrimary && svg("circle", { class: "primary", r: radius * PRIMARY_RING });
  const text = tag && svg("text", { fill: mark.ink }, tag);
  return svg("g", { class: "replica" }, ring, svg("path", { d: mark.shape(radius), fill: mark.colour }), text);
}

const icon = (size, ...children) =>
  svg("svg", { class: "icon", width: size, height: size, viewBox: `${-size / 2} ${-size / 2} ${size} ${size}`, "aria-hidden": true }, children);

