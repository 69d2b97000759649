// Small helps for making and filling elements.

export const byId = (id) => document.getElementById(id);

/** An element with properties and children. Text is only ever set as text. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const shownHtml = new WeakMap();

/** The server's HTML, in which every text from the table is escaped. The same again leaves its buttons in place. */
export function setHtml(target, html) {
  if (shownHtml.get(target) !== html) target.innerHTML = html;
  shownHtml.set(target, html);
}

/** Shows the server's HTML in the element, or hides it if there is none. */
export function say(id, html) {
  setHtml(byId(id), html ?? "");
  byId(id).hidden = !html;
}

export function sayError(id, error) {
  say(id, error.html ?? element("p", {}, error.message).innerHTML);
}

/** Gives the parent these children. Those that it has already are not moved, so they keep the keyboard's focus. */
export function setChildren(parent, children) {
  const wanted = new Set(children);
  for (const old of [...parent.children]) if (!wanted.has(old)) old.remove();
  children.forEach((child, at) => {
    if (parent.children[at] !== child) parent.insertBefore(child, parent.children[at] ?? null);
  });
}
