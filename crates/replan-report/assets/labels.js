// The names on the map. A name is shown whole, or not at all.

const MOST_LABELS = 70;
const ruler = document.createElement("canvas").getContext("2d");
const textWidths = new Map();

function textWidth(text, font) {
  const key = `${font} ${text}`;
  if (!textWidths.has(key)) {
    ruler.font = `${font} ${getComputedStyle(document.body).fontFamily}`;
    textWidths.set(key, ruler.measureText(text).width);
  }
  return textWidths.get(key);
}

/** Whether the line between two points passes through a box. */
function crosses([[x, y], [u, v]], [left, top, right, bottom]) {
  if (Math.max(x, u) < left || Math.min(x, u) > right || Math.max(y, v) < top || Math.min(y, v) > bottom) return false;
  const sides = [[left, top], [right, top], [left, bottom], [right, bottom]].map(([a, b]) => (a - x) * (v - y) > (b - y) * (u - x));
  return sides.includes(!sides[0]);
}

/**
 * Names `items` in their order, wherever a name covers nothing that matters as much. Only a name that is `needed` may cover a site
 * or one of the `routes`, and none goes in the box `reserved`.
 */
function placeLabels(items, routes, size, reserved, namesAll) {
  const inside = ([left, top, right, bottom]) => left >= 3 && top >= 0 && right <= size[0] - 3 && bottom <= size[1];
  const meet = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
  const box = ({ at: [x, y], radius }) => [x - radius, y - radius, x + radius, y + radius];
  const visible = items.filter((item) => inside(box(item)));
  const [allMarks, replicaMarks] = [visible.map(box), visible.filter((item) => item.strong).map(box)];
  const taken = [reserved, ...replicaMarks];
  const most = visible.length > MOST_LABELS ? MOST_LABELS / 2 : MOST_LABELS;
  const [labels, named] = [[], new Set()];
  for (const item of visible) {
    const { strong, needed, label, at: [x, y] } = item;
    if (labels.length >= most || named.has(item.dot) || !(needed || (namesAll && visible.length <= 160))) continue;
    const height = strong && size[0] >= 500 ? 13 : 11;
    const [width, half, gap] = [textWidth(label, `${strong ? 700 : 400} ${height}px`), height / 2 + 1.5, item.radius * 1.2 + 3];
    const centred = Math.max(4, Math.min(size[0] - width - 4, x - width / 2));
    const spots = [[x + gap, y], [x - gap - width, y], [centred, y - gap - half], [centred, y + gap + half]]
      .map(([left, middle]) => [left, middle - half, left + width, middle + half])
      .filter((spot) => inside(spot) && !taken.some((other) => meet(spot, other)));
    const covered = (spot) => allMarks.filter((other) => meet(spot, other)).length + 2 * routes.filter((route) => crosses(route, spot)).length;
    // A name should not seem to belong to the replica beside it.
    const cost = (spot) => covered(spot)
      + 3 * replicaMarks.filter((other) => meet([spot[0] - 9, spot[1], spot[2] + 9, spot[3]], other) && !meet(other, [x, y, x, y])).length;
    const [spot] = spots.sort((a, b) => cost(a) - cost(b));
    if (!spot || (!needed && covered(spot) > 0)) continue;
    taken.push([spot[0] - 4, spot[1], spot[2] + 4, spot[3]]);
    named.add(item.dot);
    labels.push(svg("text", { class: strong ? "label strong" : "label", "font-size": height, x: spot[0], y: spot[1] + half }, label));
  }
  return labels;
}
