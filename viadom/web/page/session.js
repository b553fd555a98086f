import { asSource } from "./address.js";
import { isRefusal } from "./api.js";
import { areAlike, assignment, configure, makingRoom, without } from "./configuration.js";
import { load, refuseAnotherProduct } from "./files.js";
import { fetchModel } from "./model.js";
import { BUDGET, TypingFault, isOf, settingOf, understand } from "./typing.js";

const EMPTY = { decisions: [], complete: null };

/**
 * The page's one state: the configuration, its history, and what is typed but not yet in force.
 * Steps run in turn. One that fails changes nothing, and is reported.
 */
export class Session {
  current = null;
  /** For each field, `{text, isSent, fault}`. A field shows its draft for as long as it has one. */
  drafts = new Map();
  /** For each variable that has the nearest value to a typed one, `{text, typed, taken, before}`. */
  adjustments = new Map();
  #past = [];
  #future = [];
  /** What was opened, with the choices that do not hold in this model. It is kept until the customer acts. */
  #source = null;
  /** A link that did not get through to the service. Each step tries it again first. */
  #unopened = null;
  #queue = Promise.resolve();
  #pending = 0;
  /** How often a step has not done what the customer asked. */
  #misses = 0;

  /** `listener` is told of everything that happens. `main.js` has its methods. */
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

  get isLinkWaiting() {
    return this.#unopened !== null;
  }

  /** Whether `current` holds all that the customer has done. */
  get isSettled() {
    return this.#pending === 0 && this.drafts.size === 0;
  }

  /** Resolves when the steps so far have ended. */
  idle() {
    return this.#queue;
  }

  // Choosing

  decide(wanted) {
    return this.#act(() => this.#decide(wanted));
  }

  retract(unwanted) {
    return this.#act(() => this.#advance({ decisions: without(this.current.decisions, [unwanted]) }));
  }

  goTo(decisions) {
    return this.#act(() => this.#advance({ decisions }));
  }

  resume() {
    return this.#act(() => this.#advance({}));
  }

  /** `way` is "defaults", "cheapest" or null. */
  complete(way) {
    return this.#act(() => this.#advance({ complete: way }));
  }

  undo() {
    return this.#act(() => this.#travel(this.#past, this.#future));
  }

  redo() {
    return this.#act(() => this.#travel(this.#future, this.#past));
  }

  reset() {
    return this.#replace(() => this.#advance(EMPTY));
  }

  // Typing

  type(field, text) {
    this.drafts.set(field, { text, isSent: false, fault: "" });
  }

  discard(field) {
    this.drafts.delete(field);
    this.listener.typed();
  }

  /** Makes a step of each draft. */
  takeIn() {
    for (const [field, draft] of this.drafts) {
      if (draft.isSent || draft.fault) continue;
      draft.isSent = true;
      this.listener.acting();
      const step = this.#onServedModel(this.#afterLink(() => this.#takeIn(field, draft)));
      // A draft that outlives its step has failed, and goes again with whatever the customer does next.
      this.#enqueue(step, () => this.takeIn()).then(() => (draft.isSent = false));
    }
  }

  /** Takes an adjustment back, and asks for the number that was typed. */
  insist(variable) {
    const { typed, before } = this.adjustments.get(variable);
    return this.#act(async () => {
      const wanted = assignment(variable, typed);
      if (this.current.isRuledOut(wanted)) await this.#restore(variable, before);
      await this.#decide(wanted);
    });
  }

  // Coming and going

  /** `read` gives a source. */
  openFile(read) {
    return this.#replace(async () => this.#open(await read()));
  }

  openLink(read) {
    return this.#replace(async () => {
      this.#unopened = read();
      await this.#openLink();
    });
  }

  /** Shows the options, if no link has. The address is left as it is. */
  start() {
    const step = async () => this.current ?? this.#show(await configure(this.model, EMPTY));
    return this.#enqueue(this.#onServedModel(step), () => (this.#unopened ? this.resume() : this.start()));
  }

  /** Takes up the model that is served now, and tells whether it could. */
  reload() {
    return this.#enqueue(() => this.#reload(), () => this.reload());
  }

  /** The same, for a question that was refused because `model` is no longer served. */
  catchUp(model) {
    const step = () => model === this.model && this.#reload().then(this.listener.outdated);
    return this.#enqueue(step, () => this.catchUp(model));
  }

  /** Gives `send` the configuration with all that was typed or clicked before, or else calls `refuse`. */
  deliver(send, refuse, retry = () => this.deliver(send, refuse)) {
    const { model } = this;
    const misses = this.#misses;
    const step = () => {
      const isAsShown = this.#misses === misses && this.model === model;
      const isUnderstood = [...this.drafts.values()].every((draft) => !draft.fault);
      return isAsShown && isUnderstood ? send(this.current) : refuse();
    };
    return this.#act(step, retry);
  }

  // The steps

  /** The new assignment or budget goes last, where it costs the service least. */
  async #decide(wanted) {
    try {
      if (this.current.isRuledOut(wanted)) return this.#refuse(wanted);
      await this.#advance({ decisions: [...makingRoom(this.current.decisions, wanted), wanted] });
    } catch (error) {
      if (!isRefusal(error, "impossible")) throw error;
      this.#refuse(wanted);
    }
  }

  #refuse(wanted) {
    this.#misses++;
    this.listener.ruledOut(wanted);
  }

  async #takeIn(field, draft) {
    const latest = this.drafts.get(field);
    // A key that is held down on a slider makes drafts faster than they are answered.
    if (latest !== draft && latest?.isSent) return;
    try {
      await this.#enter(field, draft.text.trim());
      if (this.drafts.get(field) === draft) this.drafts.delete(field);
    } catch (error) {
      if (!(error instanceof TypingFault) && error.status !== 422) throw error;
      draft.fault = error.message;
    }
    this.listener.typed();
  }

  async #enter(field, text) {
    const { wanted, adjustment } = understand(this.current, field, text);
    if (wanted) await this.#decide(wanted);
    else await this.#advance({ decisions: this.current.decisions.filter((each) => !isOf(field)(each)) });
    this.adjustments.delete(field);
    if (adjustment && this.current.chosen.get(field) === adjustment.taken) {
      this.adjustments.set(field, adjustment);
      this.listener.adjusted(field, adjustment);
    }
  }

  /** Gives a variable the value that it had, or none. If that undoes the last step, the history forgets the step. */
  async #restore(variable, value) {
    const earlier = value === undefined ? [] : [assignment(variable, value)];
    if (earlier.some((each) => this.current.isRuledOut(each))) return;
    const decisions = [...makingRoom(this.current.decisions, assignment(variable)), ...earlier];
    const isUndoing = this.canUndo && areAlike(this.#past.at(-1), { decisions, complete: this.current.complete });
    await (isUndoing ? this.#travel(this.#past, []) : this.#advance({ decisions }));
  }

  async #openLink() {
    try {
      await this.#open(this.#unopened);
    } catch (error) {
      if (!error.isTemporary && !isRefusal(error, "model-changed")) this.#unopened = null;
      throw error;
    }
  }

  async #open(source, model = this.model) {
    const loaded = await load(source);
    if (model === this.model) refuseAnotherProduct(source, loaded, model);
    const complete = loaded.complete ?? source.complete;
    const next = await configure(model, { decisions: loaded.decisions, complete });
    if (model === this.model) this.#record(next);
    else this.#adopt(model);
    this.#source = source;
    this.#unopened = null;
    // A link stays in the address as it came. A file has none, so the address follows each time that it is opened.
    if (source.fileName) this.listener.moved(next);
    this.#show(next);
    this.listener.opened(loaded);
  }

  async #reload() {
    const model = await fetchModel();
    await this.#open(this.#unopened ?? this.#source ?? asSource(this.current ?? EMPTY), model);
    return true;
  }

  /** The history is of one model, and so ends with it. */
  #adopt(model) {
    this.model = model;
    this.#past = [];
    this.#future = [];
    const hasField = (field) => (field === BUDGET ? model.hasPrices : model.domains.has(field) && model.isRange(field));
    for (const field of this.drafts.keys()) if (!hasField(field)) this.drafts.delete(field);
  }

  async #advance(change) {
    const next = await configure(this.model, { ...essence(this.current ?? EMPTY), ...change });
    this.#record(next);
    this.#move(next);
  }

  async #travel(source, destination) {
    if (!source.length) return;
    const next = await configure(this.model, source.at(-1));
    source.pop();
    destination.push(essence(this.current));
    this.#move(next);
  }

  #record(next) {
    if (!this.current || areAlike(next, this.current)) return;
    this.#past.push(essence(this.current));
    this.#future = [];
  }

  /** A step of the customer's own. */
  #move(next) {
    this.#source = null;
    this.listener.moved(next);
    this.#show(next);
  }

  #show(next) {
    const before = this.current;
    this.current = next;
    for (const [variable, { taken }] of this.adjustments) {
      if (next.chosen.get(variable) !== taken) this.adjustments.delete(variable);
    }
    // Text that was not understood gives way when its field is set by other means.
    for (const [field, { fault }] of this.drafts) {
      if (fault && settingOf(field, next) !== settingOf(field, before)) this.drafts.delete(field);
    }
    this.listener.changed(next, before);
  }

  // Their order

  /** A step that builds on the configuration, and so comes after what is typed. */
  #act(step, retry = () => this.#act(step)) {
    this.listener.acting();
    this.takeIn();
    return this.#enqueue(this.#onServedModel(this.#afterLink(step)), retry);
  }

  /** A step that starts afresh. */
  #replace(step) {
    this.listener.acting();
    this.drafts.clear();
    this.listener.typed();
    const afresh = () => {
      this.#unopened = null;
      return step();
    };
    return this.#enqueue(this.#onServedModel(afresh), () => this.#replace(step));
  }

  #afterLink(step) {
    return async () => {
      if (this.#unopened) await this.#openLink();
      if (!this.current) this.#show(await configure(this.model, EMPTY));
      return step();
    };
  }

  /** If the model has changed, the step is taken again in the new one. */
  #onServedModel(step) {
    return async () => {
      try {
        return await step();
      } catch (error) {
        if (!isRefusal(error, "model-changed")) throw error;
        await this.#reload();
        this.listener.outdated();
        return step();
      }
    };
  }

  #enqueue(step, retry) {
    this.listener.busy(++this.#pending > 0);
    this.#queue = this.#queue
      .then(step)
      .catch((error) => {
        this.#misses++;
        this.listener.failed(error, retry);
      })
      .finally(() => this.listener.busy(--this.#pending > 0));
    return this.#queue;
  }
}

const essence = ({ decisions, complete }) => ({ decisions, complete });
