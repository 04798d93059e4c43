// Building elements. Strings only ever become text nodes or attribute values, never markup.

const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const put = (id, ...children) => byId(id).replaceChildren(...present(children));

/** The terms and values of a `dl`. */
const terms = (pairs) => pairs.filter(Boolean).flatMap(([term, value]) => [html("dt", {}, term), html("dd", {}, value)]);

/** A table's cell, which names its column if the table is stacked. */
const cell = (column, content, attributes) => html("td", { "data-column": column, ...attributes }, content);

/** Stacks each table that is too wide for its place, so that nothing in it is cut. */
function fitTables() {
  for (const table of document.querySelectorAll("table")) {
    table.classList.remove("stacked");
    table.classList.toggle("stacked", table.offsetWidth > table.parentElement.clientWidth);
  }
}

const capital = (word) => word[0].toUpperCase() + word.slice(1);
const number = (value) =>
  value.toLocaleString("en", value < 100 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 2 });
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const fullName = ([name, id]) => (id === null ? name : `${name} (${id})`);

function showTip(event, title, pairs) {
  const tip = byId("tip");
  put("tip", html("strong", {}, title), html("dl", {}, terms(pairs)));
  tip.hidden = false;
  const beside = (at, size, room) => Math.max(4, at + size + 20 > room ? at - size - 14 : at + 14);
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
}

function hideTip() {
  byId("tip").hidden = true;
}

