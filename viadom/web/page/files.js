import { ask } from "./api.js";
import { isBudget } from "./configuration.js";
import { element } from "./dom.js";
import { parse, stringify } from "./json.js";

/** The service writes the document, so that it is always the library's own format. */
export async function saveChoices({ model, decisions, complete }) {
  download(`${model.name}-configuration.json`, await model.ask("save", { decisions, complete }));
}

export function exportProduct(configuration) {
  download(`${configuration.model.name}-product.json`, configuration.asProduct());
}

/** A source for the session. The file itself says how to complete it. */
export async function readSaved(file) {
  try {
    const bytes = new Uint8Array(await file.arrayBuffer());
    // Windows tools may have saved it again as UTF-16, which the library reads too.
    const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
    return { saved: parse(new TextDecoder(encoding).decode(bytes)), complete: null, fileName: file.name };
  } catch {
    throw new Error(`${file.name} is not a saved configuration: it is not JSON.`);
  }
}

/** What still holds of a source. The service's account of a file of some other kind is for programmers. */
export async function load({ saved, fileName }) {
  try {
    return await ask("load", saved);
  } catch (error) {
    if (error.status !== 422 || saved?.format === "viadom-configuration") throw error;
    throw new Error(`${fileName} is not a saved configuration, or a product that is offered here.`);
  }
}

/** A model may have been renamed since, so a file under another name opens if any of its choices still holds. */
export function refuseAnotherProduct({ saved, fileName }, { decisions, dropped }, model) {
  const isOfAnother = fileName && saved.format === "viadom-configuration" && saved.model && saved.model !== model.name;
  if (isOfAnother && dropped.length && decisions.every(isBudget)) {
    throw new Error(`${fileName} was saved for “${saved.model}”, and none of its choices is offered here.`);
  }
}

function download(name, data) {
  const href = URL.createObjectURL(new Blob([`${stringify(data, 2)}\n`], { type: "application/json" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
