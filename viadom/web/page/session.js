import { asSaved, toAddress } from "./address.js";
import { ask } from "./api.js";
import { Configuration, isBudget, makingRoom, without } from "./configuration.js";
import { Model } from "./model.js";

/** Holds the decisions and their history. Steps run in turn, and one that fails changes nothing. */
export class Session {
  current = null;
  #past = [];
  #future = [];
  #queue = Promise.resolve();
  #pending = 0;

  /** `listener` has the methods `changed(now, before)`, `dropped(list)`, `failed(error)` and `busy(flag)`. */
  constructor(model, listener) {
    this.model = model;
    this.listener = listener;
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  /** The new assignment or budget goes last, where it costs the service least. */
  decide(wanted, onImpossible) {
    return this.#edit((decisions) => [...makingRoom(decisions, wanted), wanted], onImpossible);
  }

  retract(unwanted) {
    return this.#edit((decisions) => without(decisions, [unwanted]));
  }

  liftBudget() {
    return this.#edit((decisions) => decisions.filter((each) => !isBudget(each)));
  }

  goTo(decisions) {
    return this.#edit(() => decisions);
  }

  resume() {
    return this.#edit((decisions) => decisions);
  }

  reset() {
    return this.#enqueue(() => this.#advance({ decisions: [], complete: false }));
  }

  /** `way` is true, for the defaults, or "cheapest". */
  toggleCompletion(way) {
    return this.#enqueue(() => this.#advance({ ...this.current, complete: this.current.complete !== way && way }));
  }

  /** `read` gives a saved configuration, and whether to complete it. */
  load(read) {
    return this.#enqueue(async () => {
      const { saved, complete } = await read();
      const { decisions, dropped } = await ask("load", saved);
      await this.#advance({ decisions, complete });
      if (dropped.length) this.listener.dropped(dropped);
    });
  }

  /** Takes up the model that is served now, and tells whether it could. The history was of the old one. */
  reload() {
    return this.#enqueue(async () => {
      const model = new Model(await ask("model"));
      const { decisions, dropped } = await ask("load", asSaved(this.current?.decisions ?? []));
      const next = await this.#fetch({ decisions, complete: this.current?.complete }, model);
      [this.model, this.#past, this.#future] = [model, [], []];
      this.#show(next);
      if (dropped.length) this.listener.dropped(dropped);
      return true;
    });
  }

  undo() {
    return this.#enqueue(() => this.#travel(this.#past, this.#future));
  }

  redo() {
    return this.#enqueue(() => this.#travel(this.#future, this.#past));
  }

  #edit(change, onImpossible) {
    return this.#enqueue(() =>
      this.#advance({ ...this.current, decisions: change(this.current.decisions) }).catch((error) => {
        if (!onImpossible || error.refusal?.error !== "impossible") throw error;
        onImpossible();
      }),
    );
  }

  async #advance(wanted) {
    const next = await this.#fetch(wanted);
    if (this.current && toAddress(next) !== toAddress(this.current)) {
      this.#past.push(essence(this.current));
      this.#future = [];
    }
    this.#show(next);
  }

  async #travel(source, destination) {
    if (!source.length) return;
    const next = await this.#fetch(source.at(-1));
    source.pop();
    destination.push(essence(this.current));
    this.#show(next);
  }

  async #fetch({ decisions, complete }, model = this.model) {
    const state = await ask("domains", { decisions }).catch(async (error) => {
      // A refusal may only mean that the model is no longer the one on the page.
      checkRevision(model, await ask("model"));
      throw error;
    });
    checkRevision(model, state);
    if (!complete) return new Configuration(model, state);
    const isCheapest = complete === "cheapest" && model.hasPrices;
    const product = await ask(isCheapest ? "cheapest" : "completion", { decisions, near: model.defaults });
    return new Configuration(model, state, isCheapest ? complete : true, product);
  }

  #show(next) {
    const before = this.current;
    this.current = next;
    this.listener.changed(next, before);
  }

  #enqueue(step) {
    this.listener.busy(++this.#pending > 0);
    this.#queue = this.#queue
      .then(step)
      .catch((error) => this.listener.failed(error))
      .finally(() => this.listener.busy(--this.#pending > 0));
    return this.#queue;
  }
}

function checkRevision(model, { revision }) {
  if (revision === model.revision) return;
  throw new Error("The model has changed. Reload the page: your choices are kept where they still hold.");
}

const essence = ({ decisions, complete }) => ({ decisions, complete });
