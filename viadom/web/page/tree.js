import { element, remembered, write } from "./dom.js";
import { Browsing, childNames, Finding } from "./outline.js";
import { Values } from "./values.js";

const GROUP_WORDS = { alternative: "exactly one of", or: "at least one of" };

/** A feature model as an outline. Its rows are a flat list, so that only the first need be drawn. */
export class Tree {
  #rows = new Map();
  #browsing;
  #outline;
  /** The search that is under way, and the features whose names were clicked during it. */
  #searched = { key: null, toggled: null };

  /** The branches that were open in the `former` tree stay open. */
  constructor(model, onPick, onFold, former) {
    Object.assign(this, { model, onPick, onFold });
    this.#browsing = new Browsing(model, former?.#browsing);
    if (former) this.#searched = former.#searched;
  }

  /** For each row to show, a function that draws it. */
  *rows(view, search) {
    if (this.#searched.key !== search.key) this.#searched = { key: search.key, toggled: new Set() };
    this.#outline = search.isActive ? new Finding(this.model, search, this.#searched.toggled) : this.#browsing;
    if (this.#outline.hasRoot) yield* this.#below(this.model.root, null, 0, view);
  }

  *#below(feature, kind, depth, view) {
    const shown = this.#outline.childrenOf(feature);
    yield () => this.#draw(feature, kind, depth, view, shown.size);
    for (const { group, names } of bestFirst(feature.groups, shown)) {
      const isSet = !["mandatory", "optional"].includes(group.kind);
      if (isSet) yield () => remembered(this.#rows, group, () => caption(group, depth + 1));
      for (const name of names) yield* this.#below(this.model.features.get(name), group.kind, depth + 1, view);
    }
  }

  #draw(feature, kind, depth, view, shown) {
    const { row, fold, tally, values } = remembered(this.#rows, feature, () => this.#create(feature, kind, depth));
    const outline = this.#outline;
    if (fold) {
      const size = childNames(feature).length;
      write(tally, shown && shown < size ? `${shown} of ${size}` : String(size));
      fold.ariaExpanded = outline.isOpen(feature);
      fold.disabled = !outline.canOpen(feature);
    }
    row.classList.toggle("found", outline.isFound(feature));
    row.classList.toggle("best", outline.best === feature.name);
    values.show(view);
    return row;
  }

  #create(feature, kind, depth) {
    const values = new Values(this.model, feature.name, this.model.ordered(feature.name).reverse(), this.onPick);
    const hasChildren = childNames(feature).length > 0;
    const tally = hasChildren ? element("span", { className: "tag", title: "Features directly below" }) : null;
    const label = [
      element("span", { className: feature.abstract ? "abstract" : "" }, feature.name),
      tally,
      kind === "mandatory" && element("span", { className: "tag", title: "Comes with its parent" }, "mandatory"),
    ];
    const onclick = () => {
      this.#outline.toggle(feature);
      this.onFold();
    };
    const fold = hasChildren ? element("button", { className: "name", onclick }, ...label) : null;
    const name = fold ?? element("span", { className: "name" }, ...label);
    const row = indented(element("div", { className: "feature" }, name, values.element), depth);
    row.dataset.variable = feature.name;
    return { row, fold, tally, values };
  }
}

/** The groups that have some feature with a rank, and those features. Equal ranks keep the model's order. */
function bestFirst(groups, ranks) {
  const byRank = (one, other) => ranks.get(one) - ranks.get(other);
  return groups
    .map((group) => ({ group, names: group.features.filter((name) => ranks.has(name)).sort(byRank) }))
    .filter(({ names }) => names.length)
    .sort((one, other) => byRank(one.names[0], other.names[0]));
}

function caption({ kind }, depth) {
  const words = GROUP_WORDS[kind] ?? `${kind.slice(1, -1).replace("..*", " or more").replace("..", " to ")} of`;
  return indented(element("div", { className: "caption quiet" }, words), depth);
}

function indented(row, depth) {
  row.style.setProperty("--depth", depth);
  return row;
}
