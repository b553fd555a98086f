export const byId = (id) => document.getElementById(id);

/** An element. Children that are strings become text, never markup; empty ones are left out. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

/** Makes `children` the content of `parent`. Those already there stay in place, and so keep the focus. */
export function arrange(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

/** Text that is the same is left alone, so a live region says nothing and a selection stays. */
export function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** What `map` holds for `key`, made on first use. */
export function remembered(map, key, make) {
  if (!map.has(key)) map.set(key, make());
  return map.get(key);
}

/** A value that is the same is left alone, so the caret and the selection stay. */
export function setValue(input, text) {
  if (input.value !== text) input.value = text;
}
