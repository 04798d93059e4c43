// From coordinates to the plane of the map, where y points down.

/** Miller's projection: familiar shapes, without Mercator's swollen north. */
function miller(longitude, latitude) {
  const radians = (0.8 * Math.max(-90, Math.min(90, latitude)) * Math.PI) / 180;
  return [longitude, (-Math.asinh(Math.tan(radians)) * 1.25 * 180) / Math.PI];
}

/** Each dot's place. The world is cut where the network has its widest gap, not always at 180°. */
function project(page) {
  const points = page.dots.map((dot) => dot.point);
  if (page.positions !== "degrees") return points.map(([x, y]) => [x, -y]);
  const longitudes = points.map(([longitude]) => longitude).sort((a, b) => a - b);
  let [west, widest] = [longitudes[0], longitudes[0] + 360 - longitudes.at(-1)];
  longitudes.forEach((longitude, at) => {
    const gap = longitude - longitudes[at - 1];
    if (gap > widest) [west, widest] = [longitude, gap];
  });
  return points.map(([longitude, latitude]) => miller(longitude < west ? longitude + 360 : longitude, latitude));
}

/** The land's rings. A number is in base 32, low digit first, with 32 added to all digits but the last; odd is negative. */
function decodeLand(text) {
  const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  return text.trim().split(/\s+/).map((line) => {
    const [ring, at] = [[], [0, 0]];
    let [value, weight, axis] = [0, 1, 0];
    for (const letter of line) {
      const digit = digits.indexOf(letter);
      value += (digit % 32) * weight;
      weight *= 32;
      if (digit >= 32) continue;
      at[axis] += value % 2 ? -(value + 1) / 2 : value / 2;
      if (axis === 1) ring.push(miller(at[0] / 50, at[1] / 50));
      [value, weight, axis] = [0, 1, 1 - axis];
    }
    return ring;
  });
}

