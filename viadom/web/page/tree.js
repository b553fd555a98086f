import { element, remembered } from "./dom.js";
import { Values } from "./values.js";
import { matches } from "./words.js";

const GROUP_WORDS = { alternative: "exactly one of", or: "at least one of" };
/** At the start, whole levels are unfolded while they hold no more features than this. */
const UNFOLDED = 150;

/** A feature model as an outline. Its rows are a flat list, so that only the first need be drawn. */
export class Tree {
  #rows = new Map();
  #unfolded = new Set();

  constructor(model, onPick, onFold) {
    Object.assign(this, { model, onPick, onFold });
    let level = model.root ? [model.root] : [];
    for (let shown = 0; level.length; ) {
      const below = level.flatMap(childNames).map((name) => model.features.get(name));
      if (shown && shown + below.length > UNFOLDED) break;
      for (const feature of level) this.#unfolded.add(feature);
      [level, shown] = [below, shown + below.length];
    }
  }

  /** For each row to show, a function that draws it. A search shows its matches under their ancestors. */
  *rows(view, { query, passes, isActive }) {
    if (!this.model.root) return;
    const found = isActive ? this.#leadingTo((name) => matches(name, query) && passes(name)) : null;
    if (!found || found.has(this.model.root.name)) yield* this.#below(this.model.root, null, 0, view, found);
  }

  *#below(feature, kind, depth, view, found) {
    yield () => this.#draw(feature, kind, depth, view, Boolean(found));
    if (!found && !this.#unfolded.has(feature)) return;
    for (const group of feature.groups) {
      const names = group.features.filter((name) => !found || found.has(name));
      const isSet = !["mandatory", "optional"].includes(group.kind);
      if (isSet && names.length) yield () => remembered(this.#rows, group, () => caption(group, depth + 1));
      for (const name of names) {
        yield* this.#below(this.model.features.get(name), group.kind, depth + 1, view, found);
      }
    }
  }

  #leadingTo(isWanted) {
    const found = new Set();
    // Parents come before their children in the model.
    for (const feature of [...this.model.features.values()].reverse()) {
      if (isWanted(feature.name) || childNames(feature).some((name) => found.has(name))) found.add(feature.name);
    }
    return found;
  }

  #draw(feature, kind, depth, view, isSearching) {
    const { row, fold, values } = remembered(this.#rows, feature, () => this.#create(feature, kind, depth));
    if (fold) Object.assign(fold, { ariaExpanded: isSearching || this.#unfolded.has(feature), disabled: isSearching });
    values.show(view);
    return row;
  }

  #create(feature, kind, depth) {
    const values = new Values(this.model, feature.name, this.model.ordered(feature.name).reverse(), this.onPick);
    const size = childNames(feature).length;
    const label = [
      element("span", { className: feature.abstract ? "abstract" : "" }, feature.name),
      size && element("span", { className: "tag", title: "Features directly below" }, String(size)),
      kind === "mandatory" && element("span", { className: "tag", title: "Comes with its parent" }, "mandatory"),
    ];
    const onclick = () => {
      if (!this.#unfolded.delete(feature)) this.#unfolded.add(feature);
      this.onFold();
    };
    const fold = size ? element("button", { className: "name", onclick }, ...label) : null;
    const name = fold ?? element("span", { className: "name" }, ...label);
    return { row: indented(element("div", { className: "feature" }, name, values.element), depth), fold, values };
  }
}

const childNames = (feature) => feature.groups.flatMap((group) => group.features);

function caption({ kind }, depth) {
  const words = GROUP_WORDS[kind] ?? `${kind.slice(1, -1).replace("..*", " or more").replace("..", " to ")} of`;
  return indented(element("div", { className: "caption quiet" }, words), depth);
}

function indented(row, depth) {
  row.style.setProperty("--depth", depth);
  return row;
}
