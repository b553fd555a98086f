// Which features of a tree are shown, and in what order. Neither kind of outline knows how a row looks.
// `childrenOf` gives the names that are shown below a feature, each with its rank: the lowest comes first.

import { EXACT, NOT_FOUND, rank } from "./search.js";

/** At the start, whole levels are unfolded while they hold no more features than this. */
const UNFOLDED = 150;
/** The same below an exact match, which should leave room for the other matches. */
const UNFOLDED_AT_A_MATCH = 40;

export const childNames = (feature) => feature.groups.flatMap((group) => group.features);

/** The whole tree, as far as it is unfolded. It goes by names, so that it can outlast its model. */
export class Browsing {
  best = null;
  #isUnfolded;

  /** What the `former` outline had open or shut stays so. */
  constructor(model, former) {
    this.hasRoot = Boolean(model.root);
    this.#isUnfolded = new Map(former?.#isUnfolded);
    const open = new Set(model.root ? firstLevels(model, model.root.name, UNFOLDED) : []);
    for (const name of model.features.keys()) {
      if (!this.#isUnfolded.has(name)) this.#isUnfolded.set(name, open.has(name));
    }
  }

  childrenOf(feature) {
    return new Map(this.isOpen(feature) ? childNames(feature).map((name) => [name, 0]) : []);
  }

  isOpen(feature) {
    return this.#isUnfolded.get(feature.name);
  }

  canOpen() {
    return true;
  }

  isFound() {
    return false;
  }

  toggle(feature) {
    this.#isUnfolded.set(feature.name, !this.isOpen(feature));
  }
}

/** The names to unfold, from `top` down, so that at most `most` features show. `top` is always among them. */
function firstLevels(model, top, most) {
  let names = [];
  let level = [top];
  let shown = 0;
  while (level.length) {
    const below = level.flatMap((name) => childNames(model.features.get(name)));
    if (shown && shown + below.length > most) break;
    names = names.concat(level);
    level = below;
    shown += below.length;
  }
  return names;
}

/** What a search and a filter find, under its ancestors. A feature that is opened shows all that passes the filter. */
export class Finding {
  /** The name of the first of the best matches. */
  best = null;
  /** For each feature that passes the filter or leads to one that does, the best rank at it or below it. */
  #ranks = new Map();
  #ownRanks = new Map();
  /** The exact matches, and the first levels below them. */
  #unfolded = new Set();

  /** `toggled` holds the names of those that were clicked during this search. */
  constructor(model, { query, passes }, toggled) {
    this.toggled = toggled;
    this.hasQuery = query !== "";
    // Parents come before their children in the model.
    for (const feature of [...model.features.values()].reverse()) {
      const below = childNames(feature).filter((name) => this.#ranks.has(name));
      const isIn = passes(feature.name);
      if (!isIn && !below.length) continue;
      const own = isIn ? rank(feature.name, query) : NOT_FOUND;
      this.#ownRanks.set(feature.name, own);
      if (own === EXACT) for (const name of firstLevels(model, feature.name, UNFOLDED_AT_A_MATCH)) this.#unfolded.add(name);
      this.#ranks.set(feature.name, below.reduce((best, name) => Math.min(best, this.#ranks.get(name)), own));
    }
    this.hasRoot = (this.#ranks.get(model.root?.name) ?? NOT_FOUND) !== NOT_FOUND;
    if (this.hasRoot && this.hasQuery) this.best = this.#bestFrom(model.root, model);
  }

  childrenOf(feature) {
    const all = this.#children(feature);
    if (this.isOpen(feature)) return new Map(all);
    const found = all.filter(([, best]) => best !== NOT_FOUND);
    return new Map(found.length < all.length ? found : []);
  }

  /** At first, one is open if it hides nothing, or if it is at an exact match. */
  isOpen(feature) {
    const hidesNothing = this.#children(feature).every(([, best]) => best !== NOT_FOUND);
    const startsOpen = hidesNothing || this.#unfolded.has(feature.name);
    return this.canOpen(feature) && startsOpen !== this.toggled.has(feature.name);
  }

  canOpen(feature) {
    return this.#children(feature).length > 0;
  }

  isFound(feature) {
    return this.hasQuery && this.#ownRanks.get(feature.name) !== NOT_FOUND;
  }

  toggle(feature) {
    if (!this.toggled.delete(feature.name)) this.toggled.add(feature.name);
  }

  #children(feature) {
    const names = childNames(feature).filter((name) => this.#ranks.has(name));
    return names.map((name) => [name, this.#ranks.get(name)]);
  }

  #bestFrom(feature, model) {
    const best = this.#ranks.get(feature.name);
    if (this.#ownRanks.get(feature.name) === best) return feature.name;
    const [name] = this.#children(feature).find(([, each]) => each === best);
    return this.#bestFrom(model.features.get(name), model);
  }
}
