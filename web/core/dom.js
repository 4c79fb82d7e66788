// Building and updating elements. Strings always become text, never markup.

/** `el("a.tile.wide", { href, onclick }, child, "text")`. The attributes are optional; null children are left out. */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else setAttribute(element, name, value);
  }
  element.append(...children.flat().filter((child) => child != null));
  return element;
}

// The setters leave the page alone when nothing changes, so calling them on every message costs no layout.

export function setText(element, text) {
  if (element.textContent === text) return;
  // A new node would have every rule with `:has` or `:nth-child` tried again.
  const node = element.firstChild;
  if (text && node instanceof Text && !node.nextSibling) node.data = text;
  else element.textContent = text;
}

/** A value of null removes the attribute. */
export function setAttribute(element, name, value) {
  if (value == null) element.removeAttribute(name);
  else if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
}

export function show(element, visible) {
  setAttribute(element, "hidden", visible ? null : "");
}

/** Makes `elements` the children of `parent`, moving as few as it can and keeping the keyboard focus. */
export function setChildren(parent, elements) {
  const focused = document.activeElement;
  const wanted = new Set(elements);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  elements.forEach((element, index) => {
    if (parent.children[index] !== element) parent.insertBefore(element, parent.children[index] ?? null);
  });
  if (focused !== document.activeElement && parent.contains(focused)) focused.focus({ preventScroll: true });
}

/**
 * Returns a function that shows a list of items in `parent`, one lasting view for each `item.id`.
 * `create(item, signal)` gives `{ element, update(item) }`; its signal aborts when the item goes.
 */
export function keyedList(parent, create, signal) {
  const views = new Map();
  signal?.addEventListener("abort", () => views.forEach((view) => view.life.abort()));
  return (items) => {
    const ids = new Set(items.map((item) => item.id));
    for (const [id, view] of views) {
      if (ids.has(id)) continue;
      view.life.abort();
      views.delete(id);
    }
    for (const item of items) {
      if (!views.has(item.id)) {
        const life = new AbortController();
        views.set(item.id, { life, ...create(item, life.signal) });
      }
      views.get(item.id).update?.(item);
    }
    setChildren(parent, items.map((item) => views.get(item.id).element));
  };
}

/** Returns a function that empties `parent` and gives a signal for its new content, which aborts at the next call. */
export function slot(parent, signal) {
  let life = null;
  signal?.addEventListener("abort", () => life?.abort());
  return () => {
    life?.abort();
    life = new AbortController();
    parent.replaceChildren();
    return life.signal;
  };
}

/** A row of buttons of which one is chosen. `options` holds `[value, label]` pairs. */
export function choice(label, options, chosen, onChoose) {
  const buttons = options.map(([value, text]) => {
    const onclick = () => {
      buttons.forEach((other) => setAttribute(other, "aria-pressed", other === button));
      onChoose(value);
    };
    const button = el("button", { "aria-pressed": value === chosen, onclick }, text);
    return button;
  });
  return el("div.choice", { role: "group", "aria-label": label }, buttons);
}
