import { Cards } from "./cards.js";
import { arrange, byId, element } from "./dom.js";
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
    if (model !== this.view?.configuration.model) {
      this.parts = [new Tree(model, this.onPick, () => this.#draw()), new Cards(model, this.onPick)];
      byId("options").classList.toggle("tree", Boolean(model.root));
      offerUnnamed(model.unnamed.length);
    }
    this.view = view;
    this.#draw();
  }

  #grow() {
    this.#limit += BATCH;
    this.#draw();
  }

  #draw() {
    if (!this.view) return;
    const query = byId("search").value.trim().toLowerCase();
    const wantsUnnamed = byId("filter").value === "unnamed";
    const standing = wantsUnnamed ? "all" : byId("filter").value;
    const passes = (variable) => standing === "all" || this.view.configuration.standing(variable) === standing;
    const search = { query, passes, wantsUnnamed, isActive: query !== "" || standing !== "all" };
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

/** The filter has an entry for the unnamed variables only if there are some. */
function offerUnnamed(count) {
  byId("filter").querySelector("[value=unnamed]")?.remove();
  if (count) byId("filter").append(element("option", { value: "unnamed" }, "Unnamed"));
  byId("unnamed").hidden = !count;
  byId("unnamed").textContent = `${counted(count, "variable")} without a name are listed apart, under “Unnamed”.`;
}
