// Small pieces that several pages use.
const { el, format } = Stoker;

export const duration = (millis) => format("seconds", millis == null ? null : millis / 1000);
export const words = (constant) => constant.toLowerCase().replaceAll("_", " ");
export const percentile = (spread, name) => duration(spread.count ? spread[`${name}_millis`] : null);

/** Leaves unchanged text alone, so that a selection in it lasts and it is not read out again. */
export function setText(node, text) {
  if (node.textContent !== String(text)) node.textContent = text;
}

export function setLines(list, lines) {
  if (list.textContent !== lines.join("")) list.replaceChildren(...lines.map((line) => el("li", {}, line)));
  list.hidden = lines.length === 0;
}

export function setBadge(badge, health) {
  badge.className = `badge ${health.level}`;
  setText(badge, health.text);
}

/**
 * Makes the parent's children match the items, keeping those that stay, so that focus and open
 * details outlive a refresh. make(item) returns {node, update?}.
 */
export function keyedList(parent, keyOf, make) {
  let shown = new Map();
  return (items) => {
    const next = new Map(items.map((item) => [keyOf(item), shown.get(keyOf(item)) ?? make(item)]));
    shown.forEach((row, key) => next.has(key) || row.node.remove());
    let place = parent.firstChild;
    for (const row of next.values()) {
      if (row.node === place) place = place.nextSibling;
      else parent.insertBefore(row.node, place);
    }
    items.forEach((item) => next.get(keyOf(item)).update?.(item));
    shown = next;
  };
}

/** A row of labelled figures, from {label: (data) => text}. */
export function figures(readers, className) {
  const cells = Object.entries(readers).map(([label, read]) => ({ label, read, value: el("dd") }));
  return {
    node: el("dl", { class: className }, cells.map(({ label, value }) => el("div", {}, el("dt", {}, label), value))),
    update: (data) => cells.forEach(({ read, value }) => setText(value, read(data))),
  };
}
