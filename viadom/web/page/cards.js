import { element, remembered, write } from "./dom.js";
import { Range } from "./range.js";
import { EXACT, matches, rank } from "./search.js";
import { Values } from "./values.js";

const STANDINGS = { chosen: "", forced: "the only one left" };

/** A card for each variable that is not a feature, under the heading of its section. */
export class Cards {
  #cards = new Map();
  #headings = new Map();

  constructor(model, onPick) {
    Object.assign(this, { model, onPick });
    this.hasHeadings = [...model.sections.keys()].some(Boolean);
  }

  /** For each heading and card to show, a function that draws it. */
  *rows(view, { query, passes, wantsUnnamed }) {
    const { model } = this;
    for (const [heading, variables] of wantsUnnamed ? [["", model.unnamed]] : model.sections) {
      const create = () => element("h2", { className: "section" }, heading || "General");
      const isInHeading = matches(heading, query);
      let needsHeading = this.hasHeadings;
      for (const variable of this.#inOrder(variables, query)) {
        if (model.features.has(variable) || !passes(variable)) continue;
        const isNamed = isInHeading || matches(variable, query) || matches(model.title(variable), query);
        if (!isNamed && !model.domains.get(variable).some((value) => model.isFound(variable, value, query))) continue;
        if (needsHeading) yield () => remembered(this.#headings, heading, create);
        needsHeading = false;
        yield () => this.#draw(variable, view, isNamed ? "" : query);
      }
    }
  }

  /** A name that is typed in full comes first, even that of an unnamed variable. A catalogue keeps its order. */
  #inOrder(variables, query) {
    if (!query || this.model.isCatalogue) return variables;
    const isTyped = (name) => rank(name, query) === EXACT;
    const typed = variables.find(isTyped) ?? this.model.unnamed.find(isTyped);
    return typed === undefined ? variables : [typed].concat(variables.filter((each) => each !== typed));
  }

  #draw(variable, view, query) {
    const { card, note, control } = remembered(this.#cards, variable, () => this.#create(variable));
    const { configuration } = view;
    const left = this.model.isCatalogue ? "" : `${configuration.domain(variable).length.toLocaleString("en")} possible`;
    write(note, STANDINGS[configuration.standing(variable)] ?? left);
    control.show(view, query);
    return card;
  }

  #create(variable) {
    const { model } = this;
    const control = new (model.isRange(variable) ? Range : Values)(model, variable, model.ordered(variable), this.onPick);
    const note = element("span", { className: "quiet" });
    const description = model.options.get(variable)?.description;
    const heading = element(
      "div",
      { className: "heading" },
      element(this.hasHeadings ? "h3" : "h2", {}, model.title(variable)),
      description && element("p", { className: "quiet" }, description),
      note,
    );
    const card = element("section", { className: "card" }, heading, control.element);
    card.dataset.variable = variable;
    return { card, note, control };
  }
}
