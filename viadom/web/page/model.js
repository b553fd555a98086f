import { ask, expanded } from "./api.js";
import { remembered } from "./dom.js";
import { fromText, spoken } from "./money.js";
import { matches } from "./search.js";

/** Without an option list, only more numbers than this are taken for a range. Fewer may well be codes. */
const MOST_CODES = 400;
/** No more unnamed variables than this are shown like any others. */
const FEW_UNNAMED = 100;

export const fetchModel = async () => new Model(await ask("model?runs=true"));

/** The variables, the feature tree and the option list, and the words for them. */
class Model {
  #places;

  constructor({ name, revision, variables, features, options, has_prices, currency, budget, embed }) {
    Object.assign(this, { name: name || "Configurator", revision, currency, hasPrices: has_prices });
    this.usualBudget = budget;
    /** The origins of the shops that may frame the page. */
    this.shops = embed;
    this.domains = new Map();
    for (const { name, values } of variables) this.domains.set(name, expanded(values));
    const domains = [...this.domains.values()];
    /** How many variables are declared with more than one value. */
    this.openCount = domains.filter((values) => values.length > 1).length;
    this.isBoolean = domains.every((values) => values.length === 2 && values[0] === 0 && values[1] === 1);
    this.features = new Map(features.map((feature) => [feature.name, feature]));
    this.root = features[0];
    const byValue = (choices) => new Map(choices.map((choice) => [choice.value, choice]));
    this.options = new Map(options.map((each) => [each.name, { ...each, choices: byValue(each.choices) }]));
    this.isCatalogue = options.length > 0;
    this.hasDefaults = options.some((option) => option.default !== null);

    const mayHaveUnnamed = this.isBoolean && !this.root && !this.isCatalogue;
    const [named, unnamed] = splitOffUnnamed(variables.map(({ name }) => name), mayHaveUnnamed);
    /** The variables that are shown only on request. */
    this.unnamed = unnamed;
    /** The others under each heading, in the catalogue's order. The heading may be "". */
    this.sections = new Map();
    for (const { name, group } of options) remembered(this.sections, group, () => []).push(name);
    const unlisted = named.filter((variable) => !this.options.has(variable));
    if (unlisted.length) this.sections.set("", (this.sections.get("") ?? []).concat(unlisted));
    /** All but the unnamed. */
    this.variables = [...this.sections.values()].flat();
  }

  /** The service refuses the question if it serves another model by now. */
  ask(route, question) {
    return ask(route, { ...question, revision: this.revision });
  }

  /** Of some variables, the one that comes last on the page. */
  last(variables) {
    if (variables.length < 2) return variables[0];
    this.#places ??= new Map([...this.variables, ...this.unnamed].map((variable, place) => [variable, place]));
    return variables.reduce((one, other) => (this.#places.get(one) > this.#places.get(other) ? one : other));
  }

  title(variable) {
    return this.options.get(variable)?.label || variable;
  }

  /** What the catalogue says of a value: perhaps a `label`, a `description` and a `picture`. */
  choice(variable, value) {
    return this.options.get(variable)?.choices.get(value) ?? {};
  }

  label(variable, value) {
    if (this.features.has(variable) && (value === 0 || value === 1)) return value ? "yes" : "no";
    // Quotes tell "1" from 1 where a variable has both, and make a blank value visible.
    const needsQuotes =
      typeof value === "string" &&
      (!value.trim() || (/^-?\d+$/.test(value) && this.domains.get(variable)?.includes(Number(value))));
    return this.choice(variable, value).label || (needsQuotes ? `"${value}"` : String(value));
  }

  isFound(variable, value, query) {
    const { label = "", description = "" } = this.choice(variable, value);
    return matches(value, query) || matches(label, query) || matches(description, query);
  }

  /** Numbers are sorted among themselves. Words keep their places, and so do codes that a label hides. */
  ordered(variable) {
    const values = this.domains.get(variable);
    const isShownNumber = (value) => isNumber(value) && this.label(variable, value).includes(value);
    const numbers = values.filter(isShownNumber).sort(descending);
    return values.map((value) => (isShownNumber(value) ? numbers.pop() : value));
  }

  isRange(variable) {
    const [values, option] = [this.domains.get(variable), this.options.get(variable)];
    const isLong = option ? option.is_range && !option.choices.size : values.length > MOST_CODES;
    return isLong && values.length > 1 && values.every(isNumber);
  }

  money(amount, withCents) {
    return spoken(amount, this.currency, withCents);
  }

  /** What a decision says of its variable. */
  verdict({ kind, variable, value, values, amount }) {
    if (kind === "budget") return this.money(fromText(amount));
    const labels = (values ?? [value]).map((each) => this.label(variable, each));
    return kind === "exclude" ? `not ${labels.join(", not ")}` : labels.join(" or ");
  }

  describe(decision) {
    return `${decision.kind === "budget" ? "Budget" : this.title(decision.variable)}: ${this.verdict(decision)}`;
  }
}

/** Variable 12 of a DIMACS file is x12 or 12$ if no comment names it. `viadom/cli/unnamed.py` has the same rule. */
function splitOffUnnamed(names, mayHaveUnnamed) {
  if (!mayHaveUnnamed) return [names, []];
  const [named, unnamed] = [[], []];
  names.forEach((name, place) => {
    const isUnnamed = name === `x${place + 1}` || name === `${place + 1}$`;
    (isUnnamed ? unnamed : named).push(name);
  });
  return named.length && unnamed.length > FEW_UNNAMED ? [named, unnamed] : [names, []];
}

/** A number that is not whole comes as text. */
const isNumber = (value) => typeof value !== "string" || /^-?\d+(\.\d+)?$/.test(value);

const descending = (a, b) => Number(b) - Number(a) || (b > a) - (b < a);
