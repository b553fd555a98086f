import { element, remembered, write } from "./dom.js";
import { Range } from "./range.js";
import { Values } from "./values.js";
import { matches } from "./words.js";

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
  *rows(view, { query, passes }) {
    const { model } = this;
    for (const [heading, variables] of model.sections) {
      const cards = [];
      for (const variable of variables.filter((each) => !model.features.has(each) && passes(each))) {
        const isNamed = [heading, variable, model.title(variable)].some((text) => matches(text, query));
        if (isNamed || model.domains.get(variable).some((value) => model.isFound(variable, value, query))) {
          cards.push(() => this.#draw(variable, view, isNamed ? "" : query));
        }
      }
      const create = () => element("h2", { className: "section" }, heading || "General");
      if (this.hasHeadings && cards.length) yield () => remembered(this.#headings, heading, create);
      yield* cards;
    }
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
    return { card: element("section", { className: "card" }, heading, control.element), note, control };
  }
}
