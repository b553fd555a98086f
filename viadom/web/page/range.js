import { arrange, element, setValue, write } from "./dom.js";
import { signed } from "./figures.js";
import { nearest } from "./numbers.js";
import { adjustmentWords, bindField } from "./typing.js";

/** The track shows what is possible in at most this many stripes. */
const STRIPES = 200;
/** Firefox crashes on a gradient of some hundreds of stops. */
const BANDS = 32;

/** A slider and a field for a range of numbers. Both write the session's draft, and show it until it is in force. */
export class Range {
  #isDragged = false;

  constructor(model, variable, values) {
    Object.assign(this, { model, variable, values });
    const title = model.title(variable);
    this.slider = element("input", { type: "range", min: 0, max: values.length - 1, ariaLabel: `${title}, slider` });
    this.field = element("input", { ariaLabel: title, autocomplete: "off", enterKeyHint: "done" });
    if (Number(values[0]) >= 0) this.field.inputMode = "decimal";
    this.note = element("span", { className: "note figure" });
    this.remark = element("p", { className: "remark", ariaLive: "polite" });
    this.words = element("span");
    this.insist = element("button", { className: "link" });
    this.clear = element("button", { className: "link", ariaLabel: `Clear ${title}` }, "Clear");
    const ends = [values[0], values.at(-1)].map((value) => element("span", {}, String(value)));
    const track = element("div", { className: "track" }, this.slider, ...ends);
    const group = { className: "values range", role: "group", ariaLabel: title };
    this.element = element("div", group, this.field, track, this.clear, this.note, this.remark);
  }

  show({ configuration, prices, session }) {
    if (!this.session) this.#listen(session);
    if (configuration !== this.configuration) this.#follow(configuration);
    this.additions = prices?.additions(this.variable);
    const draft = session.drafts.get(this.variable);
    if (draft) setValue(this.field, draft.text);
    else this.#rest();
    this.#remark();
  }

  #follow(configuration) {
    const { values } = this;
    this.configuration = configuration;
    this.stateOf = configuration.states(this.variable);
    this.possible = [...values.keys()].filter((place) => this.stateOf(values[place]) !== "out");
    this.slider.style.setProperty("--stripes", stripes(this.possible, values.length));
    this.field.placeholder = `${values[this.possible[0]]} to ${values[this.possible.at(-1)]}`;
    this.place ??= this.possible[0];
  }

  #listen(session) {
    const { field, variable } = this;
    this.session = session;
    bindField(field, variable, session, () => this.#remark());
    this.#listenToSlider();
    // Each of these buttons goes when it has done its work, so the focus moves to the field.
    this.clear.onclick = () => {
      field.focus();
      field.value = "";
      session.type(variable, "");
      session.takeIn();
    };
    this.insist.onclick = () => {
      field.focus();
      session.insist(variable);
    };
  }

  #listenToSlider() {
    const { slider, session } = this;
    const choose = () => {
      this.#draft(this.place);
      session.takeIn();
    };
    slider.addEventListener("pointerdown", (event) => (this.#isDragged = event.button === 0));
    // The finger was only scrolling the page.
    slider.onpointercancel = () => {
      this.#isDragged = false;
      session.discard(this.variable);
    };
    slider.onkeydown = (event) => {
      this.#isDragged = false;
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      choose();
    };
    slider.oninput = () => {
      this.#draft(this.#placeNear(Number(slider.value)));
      if (!this.#isDragged) session.takeIn();
    };
    // `change` alone stays silent if the thumb is let go where it lay.
    slider.onpointerup = slider.onchange = () => {
      if (this.#isDragged) choose();
      this.#isDragged = false;
    };
  }

  /** A key must get across a gap, and not fall back to where it began. */
  #placeNear(wanted) {
    const onward = wanted > this.place ? (place) => place >= wanted : (place) => place <= wanted;
    const ahead = this.#isDragged ? [] : this.possible.filter(onward);
    return nearest(ahead.length ? ahead : this.possible, (place) => place - wanted);
  }

  #draft(place) {
    const value = this.values[place];
    this.#point(place);
    this.field.value = value;
    this.#price(value);
    this.session.type(this.variable, String(value));
  }

  /** Shows the value in force. With none, the thumb waits at the default, or at the lowest value. */
  #rest() {
    const { values, variable } = this;
    const value = this.configuration.value(variable);
    const start = values.indexOf(value ?? this.model.options.get(variable)?.default);
    this.#point(nearest(this.possible, (place) => place - start));
    setValue(this.field, String(value ?? ""));
    this.#price(value);
    this.element.dataset.state = value === undefined ? "open" : this.stateOf(value);
    this.clear.disabled = !this.configuration.chosen.has(variable);
    if (value === undefined) this.slider.ariaValueText += ", not chosen yet";
  }

  #point(place) {
    this.place = place;
    this.slider.value = place;
    this.slider.ariaValueText = String(this.values[place]);
  }

  /** Why the text was not understood, or why another number was taken. */
  #remark() {
    const draft = this.session.drafts.get(this.variable);
    const adjustment = draft ? undefined : this.session.adjustments.get(this.variable);
    this.field.ariaInvalid = Boolean(draft?.fault);
    if (adjustment) return this.#explain(adjustment);
    write(this.words, draft?.fault ?? "");
    arrange(this.remark, draft?.fault ? [this.words] : []);
  }

  #explain(adjustment) {
    const { text, typed } = adjustment;
    const isPossibleNow = typed !== undefined && this.stateOf(typed) !== "out";
    write(this.words, `${isPossibleNow ? `You typed ${text}, which is possible now.` : adjustmentWords(adjustment)} `);
    write(this.insist, isPossibleNow ? `Take ${text}` : `Why not ${text}?`);
    arrange(this.remark, typed === undefined ? [this.words] : [this.words, this.insist]);
  }

  /** What the value adds. With none, or the one in force, what the others would. */
  #price(value) {
    const { additions } = this;
    if (!additions?.size) return write(this.note, "");
    const amounts = this.possible.map((place) => additions.get(this.values[place]) ?? 0n);
    const least = amounts.reduce((a, b) => (a < b ? a : b));
    const most = amounts.reduce((a, b) => (a > b ? a : b));
    const span = least === most ? [] : [least, most];
    const isTried = value !== this.configuration.value(this.variable) && additions.has(value);
    const shown = isTried ? [additions.get(value)] : span;
    write(this.note, shown.map((amount) => signed(this.model, amount)).join(" to "));
  }
}

/** Like stripes in a row are one band. If there are too many bands even so, the stripes are made wider. */
function stripes(possible, size, number = Math.min(size, STRIPES)) {
  const lit = new Set(possible.map((place) => Math.floor((place * number) / size)));
  const isLast = (stripe) => stripe === number - 1 || lit.has(stripe) !== lit.has(stripe + 1);
  const ends = [...Array(number).keys()].filter(isLast);
  if (ends.length > BANDS) return stripes(possible, size, Math.ceil(number / 2));
  const stop = (stripe) => `var(${lit.has(stripe) ? "--open" : "--line"}) 0 ${(100 * (stripe + 0.5)) / (number - 1)}%`;
  return `linear-gradient(to right, ${ends.map(stop).join(", ")})`;
}
