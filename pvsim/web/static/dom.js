// Builds elements, and brings the page up to date without disturbing focus, typing or scrolling.
// Text only ever becomes a text node or an attribute, so nothing that a user wrote is read as markup.

function fill(element, properties, children) {
  element.handlers = {};
  for (const [name, value] of Object.entries(properties ?? {})) {
    if (name.startsWith("on")) element[name] = element.handlers[name] = value;
    else if (name === "value" && element.matches("input, select, textarea")) element.wanted = value ?? "";
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  if ("wanted" in element) element.value = element.wanted;
  return element;
}

export const h = (tag, properties, ...children) => fill(document.createElement(tag), properties, children);

export const svg = (tag, properties, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), properties, children);

export const button = (label, onclick, properties) => h("button", { type: "button", onclick, ...properties }, label);

// Descriptions mark keys and values as `code`.
export const prose = (text) => text.split("`").map((part, at) => (at % 2 ? h("code", null, part) : part));

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// The name of a file or a key keeps its case.
const capitalised = (text) => (/^\S*[._]\w/.test(text) ? text : text[0].toUpperCase() + text.slice(1));
export const sentence = (text) => text && capitalised(text) + (/[.?!]$/.test(text) ? "" : ".");

// `isSettled` is false while edits are on their way, when a field holds something newer than what is drawn.
export function update(old, fresh, isSettled) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  if (old.hasAttribute("data-keep")) return; // something else draws in it
  for (const { name } of [...old.attributes]) {
    if (!fresh.hasAttribute(name) && !old.matches("dialog")) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  for (const name in old.handlers) old[name] = null;
  Object.assign(old, (old.handlers = fresh.handlers));
  updateChildren(old, [...fresh.childNodes], isSettled);
  const isCurrent = isSettled || fresh.hasAttribute("data-local");
  if ("wanted" in fresh && isCurrent && !old.isBeingTyped && old.value !== fresh.wanted) old.value = fresh.wanted;
}

export function updateChildren(parent, children, isSettled) {
  const kind = (node) => `${node.nodeName} ${node.id || (node.classList?.[0] ?? "")}`;
  const spare = [...parent.childNodes];
  const pairs = children.map((child) => {
    const at = spare.findIndex((old) => kind(old) === kind(child));
    return [at < 0 ? null : spare.splice(at, 1)[0], child];
  });
  spare.forEach((old) => old.remove());
  pairs.forEach(([old, child], position) => {
    const node = old ?? child;
    if (parent.childNodes[position] !== node) parent.insertBefore(node, parent.childNodes[position] ?? null);
    if (old) update(old, child, isSettled);
  });
}

addEventListener("input", (event) => (event.target.isBeingTyped = true), true);
for (const name of ["change", "focusout"]) {
  addEventListener(name, (event) => (event.target.isBeingTyped = false), true);
}
