// Each replica's area on a crowded map: the Voronoi cells of its sites, each cut to a disc.

const DISC_CORNERS = 16;

/** For each place, the corners of its cell. A corner's `across` is the place beyond the edge that starts there, if any. */
function voronoi(places, radius) {
  return places.map(([x, y], dot) => {
    let cell = Array.from({ length: DISC_CORNERS }, (_, at) => {
      const angle = (2 * Math.PI * at) / DISC_CORNERS;
      return { at: [x + radius * Math.cos(angle), y + radius * Math.sin(angle)], across: null };
    });
    places.forEach(([u, v], other) => {
      const square = (u - x) ** 2 + (v - y) ** 2;
      if (other !== dot && square < 4 * radius * radius) {
        cell = clip(cell, ([a, b]) => (a - x) * (u - x) + (b - y) * (v - y) - square / 2, other);
      }
    });
    return cell;
  });
}

/** The part of a convex cell in which `excess` is at most 0. The new edge has `other` across it. */
function clip(cell, excess, other) {
  if (cell.every(({ at }) => excess(at) <= 0)) return cell;
  return cell.flatMap((corner, position) => {
    const next = cell[(position + 1) % cell.length];
    const [from, to] = [excess(corner.at), excess(next.at)];
    if (from <= 0 === to <= 0) return from <= 0 ? [corner] : [];
    const at = corner.at.map((x, axis) => x + ((next.at[axis] - x) * from) / (from - to));
    return from <= 0 ? [corner, { at, across: other }] : [{ at, across: corner.across }];
  });
}

/** The pairs of places whose cells touch. */
const touching = (cells) => cells.flatMap((cell, dot) => cell.filter(({ across }) => across > dot).map(({ across }) => [dot, across]));

/** For each replica, its area with an outline. */
function drawAreas(cells, owners, marks) {
  const point = ({ at }) => at.map((x) => x.toFixed(2));
  const parts = marks.map(() => ({ inside: "", outline: "" }));
  cells.forEach((cell, dot) => {
    const part = parts[owners[dot]];
    if (!part) return;
    part.inside += `M${cell.map(point).join("L")}Z`;
    cell.forEach((corner, position) => {
      if (owners[corner.across] !== owners[dot]) part.outline += `M${point(corner)}L${point(cell[(position + 1) % cell.length])}`;
    });
  });
  return parts.map(({ inside, outline }, owner) => [
    svg("path", { class: "area", d: inside, fill: marks[owner].colour }),
    svg("path", { class: "outline", d: outline, stroke: marks[owner].colour }),
  ]);
}
