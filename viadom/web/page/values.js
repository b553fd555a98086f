import { arrange, element, remembered, write } from "./dom.js";
import { signed } from "./figures.js";

const WORDS = {
  chosen: ["chosen", "Your choice. Click to take it back."],
  forced: ["forced", "The only value left. Click to make it a choice of your own."],
  possible: ["possible", "Click to choose."],
  alternative: ["alternative", "Click to swap. Your other choices stay."],
  out: ["ruled out", "Ruled out. Click to see why, or to choose it anyway."],
  filled: ["filled in", "Filled in for you. Click to make it a choice of your own."],
  unproved: ["unproved", "Time ran out before this was proved possible."],
};
/** A tile has room to say its state, where that is not plain to see. */
const TILE_WORDS = { chosen: "Chosen", forced: "Required", filled: "Filled in", out: "Why not?" };
const FIRST_SHOWN = 18;
const MORE_SHOWN = 400;

/** The buttons for the values of one variable: tiles for a catalogue's, and otherwise pills. */
export class Values {
  #buttons = new Map();
  #limit = FIRST_SHOWN;

  constructor(model, variable, values, onPick) {
    Object.assign(this, { model, variable, values, onPick });
    const option = model.options.get(variable);
    this.areTiles = Boolean(option) && (option.choices.size > 0 || values.length <= FIRST_SHOWN);
    this.hasPictures = this.areTiles && [...option.choices.values()].some((choice) => choice.picture);
    const className = this.areTiles ? "values tiles" : "values";
    this.element = element("div", { className, role: "group", ariaLabel: model.title(variable) });
    if (this.areTiles) this.element.style.setProperty("--letters", longestWord(model, variable, values));
    this.more = element("button", { className: "link", onclick: () => this.#toggle() });
  }

  /** With a `query`, only the values that match it. */
  show({ configuration, prices }, query = "") {
    if (configuration === this.configuration && prices === this.prices && query === this.query) return;
    Object.assign(this, { configuration, prices, query });
    this.#draw();
  }

  #draw() {
    const { model, variable, values, query } = this;
    const stateOf = this.configuration.states(variable);
    const additions = this.prices?.additions(variable);
    const matching = query ? values.filter((value) => model.isFound(variable, value, query)) : values;
    const shown = foremost(matching, stateOf, this.#limit);
    const buttons = shown.map((value) => this.#button(value, stateOf(value), additions?.get(value)));
    this.left = matching.length - shown.length;
    this.more.textContent = this.left ? `${this.left.toLocaleString("en")} more` : "fewer";
    arrange(this.element, matching.length > FIRST_SHOWN ? [...buttons, this.more] : buttons);
  }

  #toggle() {
    this.#limit = this.left ? this.#limit + MORE_SHOWN : FIRST_SHOWN;
    this.#draw();
  }

  #button(value, state, addition) {
    const { button, note } = remembered(this.#buttons, value, () => this.#create(value));
    const [price, [word, hint]] = [this.#price(state, addition), WORDS[state]];
    write(note, price || (this.areTiles && TILE_WORDS[state]) || "");
    note.classList.toggle("figure", Boolean(price));
    // The name holds all that is seen, for those who work the page by voice.
    const seen = [...button.children].map((part) => part.textContent).filter(Boolean);
    if (note.textContent.toLowerCase() === word) seen.pop();
    Object.assign(button, { ariaLabel: [...seen, word].join(", "), title: hint });
    button.dataset.state = state;
    return button;
  }

  /** Only the budget can rule out a value that has a price. */
  #price(state, addition) {
    if (addition === undefined || state === "chosen" || state === "forced") return "";
    if (state === "filled" && !addition) return "";
    if (state !== "out") return addition ? signed(this.model, addition) : this.areTiles ? "No extra cost" : "";
    const { budget } = this.configuration;
    const isOver = budget !== null && this.prices.shown + addition > budget;
    return isOver ? `${signed(this.model, addition)}${this.areTiles ? ", over budget" : ""}` : "";
  }

  #create(value) {
    const { description, picture } = this.model.choice(this.variable, value);
    const note = element("span", { className: "note" });
    const onclick = () => this.onPick(this.variable, value, button.dataset.state);
    const image = picture && element("img", { loading: "lazy", src: `api/v1/pictures/${picture}`, alt: "" });
    const button = element(
      "button",
      { className: "value", onclick },
      this.hasPictures && element("span", { className: "picture" }, image),
      element("span", { className: "label" }, this.model.label(this.variable, value)),
      " ",
      description && element("span", { className: "about" }, description),
      " ",
      note,
    );
    button.classList.toggle("no", this.model.features.has(this.variable) && value === 0);
    return { button, note };
  }
}

/** A tile is made wide enough for it, so that no word breaks. */
function longestWord(model, variable, values) {
  const words = values.flatMap((value) => model.label(variable, value).split(/[\s-]/));
  return words.reduce((most, word) => Math.max(most, word.length), 0);
}

/** At most `limit` of the values, in their own order. The one in force comes before all, the ruled out last. */
function foremost(values, stateOf, limit) {
  if (values.length <= limit) return values;
  const rank = (value) => ({ chosen: 0, forced: 0, filled: 0, out: 2 })[stateOf(value)] ?? 1;
  const ranked = [0, 1, 2].flatMap((wanted) => values.filter((value) => rank(value) === wanted));
  const kept = new Set(ranked.slice(0, limit));
  return values.filter((value) => kept.has(value));
}
