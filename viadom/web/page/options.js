import { Cards } from "./cards.js";
import { arrange, byId, element } from "./dom.js";
import { keepingPlace } from "./place.js";
import { Tree } from "./tree.js";
import { counted } from "./words.js";

const BATCH = 80;

/** The list of options, searched and filtered. It grows as it is scrolled, so a large model starts small. */
export class Options {
  #limit = BATCH;

  constructor(onPick) {
    this.onPick = onPick;
    byId("search").oninput = byId("filter").onchange = () => {
      this.#limit = BATCH;
      this.#draw();
      scrollTo(0, 0);
    };
    byId("more").onclick = () => this.#grow();
    const onSight = (entries) => entries.at(-1).isIntersecting && this.#grow();
    new IntersectionObserver(onSight, { rootMargin: "800px" }).observe(byId("more"));
  }

  /** A `view` is a `configuration`, and the `prices` if they are known. */
  show(view) {
    const { model } = view.configuration;
    const former = this.view?.configuration.model;
    this.view = view;
    if (model !== former) this.#introduce(model);
    if (former && model !== former) keepingPlace(() => this.#draw());
    else this.#draw();
  }

  #introduce(model) {
    this.tree = new Tree(model, this.onPick, () => this.#draw(), this.tree);
    this.parts = [this.tree, new Cards(model, this.onPick)];
    byId("options").classList.toggle("tree", Boolean(model.root));
    offerUnnamed(model.unnamed.length);
  }

  #grow() {
    this.#limit += BATCH;
    this.#draw();
  }

  #draw() {
    if (!this.view) return;
    const query = byId("search").value.trim().toLowerCase();
    const filter = byId("filter").value;
    const search = {
      key: `${filter} ${query}`,
      query,
      passes: passing(filter, this.view.configuration),
      wantsUnnamed: filter === "unnamed",
      isActive: query !== "" || !["all", "unnamed"].includes(filter),
    };
    const rows = this.#firstRows(search, this.#limit + 1);
    arrange(byId("options"), rows.slice(0, this.#limit).map((draw) => draw()));
    byId("more").hidden = rows.length <= this.#limit;
    byId("nothing").hidden = rows.length > 0;
  }

  /** The search goes no further through the model than it must. */
  #firstRows(search, most) {
    const rows = [];
    for (const part of this.parts) {
      for (const row of part.rows(this.view, search)) {
        rows.push(row);
        if (rows.length === most) return rows;
      }
    }
    return rows;
  }
}

/** A function that tells whether the `filter` lets a variable through. */
function passing(filter, configuration) {
  if (filter === "all" || filter === "unnamed") return () => true;
  if (filter !== "included") return (variable) => configuration.standing(variable) === filter;
  const { model } = configuration;
  const isYesOrNo = (variable) => model.features.has(variable) || (model.isBoolean && !model.isCatalogue);
  return (variable) => {
    const value = configuration.value(variable);
    return value !== undefined && !(value === 0 && isYesOrNo(variable));
  };
}

/** The filter has an entry for the unnamed variables only if there are some. */
function offerUnnamed(count) {
  const entry = byId("filter").querySelector("[value=unnamed]");
  if (!count) entry?.remove();
  else if (!entry) byId("filter").append(element("option", { value: "unnamed" }, "Unnamed"));
  byId("unnamed").hidden = !count;
  byId("unnamed").textContent = `${counted(count, "variable")} without a name are listed apart, under “Unnamed”.`;
}
