import { element, write } from "./dom.js";
import { signed } from "./figures.js";

/** The track shows what is possible in at most this many stripes. */
const STRIPES = 200;

/** A slider and a field for a range of numbers. Both snap to the values that are possible. */
export class Range {
  /** Steps that are under way. Until they end, the slider stays where the customer put it. */
  #pending = 0;

  constructor(model, variable, values, onPick) {
    Object.assign(this, { model, variable, values, onPick });
    const title = model.title(variable);
    this.slider = element("input", { type: "range", min: 0, max: values.length - 1, ariaLabel: `${title}, slider` });
    this.field = element("input", { ariaLabel: title, autocomplete: "off", enterKeyHint: "done" });
    if (Number(values[0]) >= 0) this.field.inputMode = "decimal";
    this.note = element("span", { className: "note figure" });
    this.remark = element("p", { className: "remark", ariaLive: "polite" });
    this.clear = element("button", { className: "link", ariaLabel: `Clear ${title}` }, "Clear");
    const ends = [values[0], values.at(-1)].map((value) => element("span", {}, String(value)));
    const track = element("div", { className: "track" }, this.slider, ...ends);
    const group = { className: "values range", role: "group", ariaLabel: title };
    this.element = element("div", group, this.field, track, this.clear, this.note, this.remark);
    this.#listen();
  }

  show({ configuration, prices }) {
    if (configuration === this.configuration && prices === this.prices) return;
    const isNews = configuration !== this.configuration;
    Object.assign(this, { configuration, prices, additions: prices?.additions(this.variable) });
    if (isNews) {
      this.stateOf = configuration.states(this.variable);
      this.possible = [...this.values.keys()].filter((place) => this.stateOf(this.values[place]) !== "out");
      this.slider.style.setProperty("--stripes", stripes(this.possible, this.values.length));
    }
    if (this.#pending) return;
    if (isNews) {
      this.remark.replaceChildren();
      this.#rest();
    }
    this.#price(configuration.value(this.variable));
  }

  #listen() {
    const { slider, field } = this;
    let isDragged = false;
    slider.addEventListener("pointerdown", (event) => (isDragged = event.button === 0));
    // The finger was only scrolling the page.
    slider.onpointercancel = () => {
      isDragged = false;
      this.#rest();
    };
    slider.onkeydown = (event) => {
      isDragged = false;
      if (event.key === "Enter" || event.key === " ") {
        event.preventDefault();
        this.#choose(this.place);
      }
    };
    slider.oninput = () => {
      // A key must get across a gap, and not fall back to where it began.
      const wanted = Number(slider.value);
      const onward = wanted > this.place ? (place) => place >= wanted : (place) => place <= wanted;
      const ahead = isDragged ? [] : this.possible.filter(onward);
      this.#point(nearest(ahead.length ? ahead : this.possible, (place) => place - wanted));
      if (!isDragged) this.#choose(this.place);
    };
    // `change` alone stays silent if the thumb is let go where it lay.
    slider.onpointerup = slider.onchange = () => {
      if (isDragged) this.#choose(this.place);
      isDragged = false;
    };
    field.onchange = () => this.#type(field.value.trim());
    this.clear.onclick = () => {
      field.focus();
      this.#type("");
    };
  }

  async #type(text) {
    const { variable, values, configuration } = this;
    if (!text) {
      const isChosen = configuration.chosen.has(variable);
      return isChosen ? this.onPick(variable, configuration.value(variable), "chosen") : this.#rest();
    }
    const wanted = asNumber(text, Number(values.at(-1)));
    if (Number.isNaN(wanted)) return this.remark.replaceChildren(`Write a number from ${this.field.placeholder}.`);
    const place = nearest(this.possible, (each) => Number(values[each]) - wanted);
    await this.#choose(place);
    if (Number(values[place]) === wanted) return;
    const ruledOut = values.find((value) => Number(value) === wanted);
    const onclick = () => this.onPick(variable, ruledOut, "out");
    this.remark.replaceChildren(`${values[place]} is the nearest to ${text} that is possible. `);
    if (ruledOut !== undefined) this.remark.append(element("button", { className: "link", onclick }, `Why not ${text}?`));
  }

  async #choose(place) {
    this.#point(place);
    this.#pending++;
    await this.onPick(this.variable, this.values[place], "possible");
    this.remark.replaceChildren();
    if (--this.#pending === 0) this.#rest();
  }

  /** Shows the value in force. With none, the thumb waits at the default, or at the lowest value. */
  #rest() {
    const { values, possible, variable } = this;
    const value = this.configuration.value(variable);
    const start = values.indexOf(value ?? this.model.options.get(variable)?.default);
    this.#point(nearest(possible, (place) => place - start));
    this.field.placeholder = `${values[possible[0]]} to ${values[possible.at(-1)]}`;
    this.element.dataset.state = value === undefined ? "open" : this.stateOf(value);
    this.clear.disabled = !this.configuration.chosen.has(variable);
    if (value !== undefined) return;
    this.field.value = "";
    this.slider.ariaValueText += ", not chosen yet";
    this.#price(undefined);
  }

  #point(place) {
    this.place = this.slider.value = place;
    this.field.value = this.slider.ariaValueText = String(this.values[place]);
    this.#price(this.values[place]);
  }

  /** What the value adds. With none, or the one in force, what the others would. */
  #price(value) {
    const amounts = this.possible.map((place) => this.additions?.get(this.values[place]) ?? 0n);
    const [least, most] = [(a, b) => (a < b ? a : b), (a, b) => (a > b ? a : b)].map((pick) => amounts.reduce(pick));
    const isTried = value !== this.configuration.value(this.variable) && this.additions?.has(value);
    const shown = isTried ? [this.additions.get(value)] : least === most ? [] : [least, most];
    write(this.note, shown.map((amount) => signed(this.model, amount)).join(" to "));
  }
}

const nearest = (places, distance) =>
  places.reduce((best, place) => (Math.abs(distance(place)) < Math.abs(distance(best)) ? place : best));

/** A mark before three digits parts thousands if the range reaches them, and is otherwise a decimal mark. */
function asNumber(text, largest) {
  const bare = text.replace(/\s/g, "").replace("−", "-");
  const isGrouped = largest >= 1000 && /^-?[1-9]\d{0,2}([.,]\d{3})+$/.test(bare);
  const plain = isGrouped ? bare.replace(/[.,]/g, "") : bare.replace(",", ".");
  return /^[-+]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
}

function stripes(possible, size) {
  const number = Math.min(size, STRIPES);
  const lit = new Set(possible.map((place) => Math.floor((place * number) / size)));
  const stop = (stripe) => `var(${lit.has(stripe) ? "--open" : "--line"}) 0 ${(100 * (stripe + 0.5)) / (number - 1)}%`;
  return `linear-gradient(to right, ${Array.from({ length: number }, (_, stripe) => stop(stripe)).join(", ")})`;
}
