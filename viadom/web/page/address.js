// A configuration as a link: "#v1." or "#v2." and then, in URL-safe base64,
// {"decisions": [[kind, variable, value, ...], ...], "complete": true or false}.
// Version 2 adds the decision ["budget", amount] and "complete": "cheapest". A link has it only if it
// needs it, so an older page opens what it can, and refuses what it would misread.
// People keep links, so a later version must go on reading these.

import { budget, isBudget } from "./configuration.js";
import { parse, stringify } from "./json.js";

export function toAddress({ decisions, complete }) {
  if (!decisions.length && !complete) return "";
  const version = decisions.some(isBudget) || complete === "cheapest" ? 2 : 1;
  const way = complete === "cheapest" ? complete : complete === "defaults";
  const bytes = new TextEncoder().encode(stringify({ decisions: decisions.map(toRow), complete: way }));
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#v${version}.${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

export const linkTo = (configuration) => location.href.split("#")[0] + toAddress(configuration);

export function fromAddress(hash) {
  const { decisions, complete } = hash ? decoded(hash) : { decisions: [] };
  if (complete === true) return asSource({ decisions, complete: "defaults" });
  return asSource({ decisions, complete: complete === "cheapest" ? complete : null });
}

/** What a session opens: a configuration in the saved form, and how to complete it. */
export function asSource({ decisions, complete }) {
  return { saved: { format: "viadom-configuration", version: 2, decisions }, complete };
}

function decoded(hash) {
  const [, version, base64] = hash.match(/^#v(\d+)\.(.*)$/) ?? [];
  if (Number(version) > 2) throw new Error("This link was made by a later version of viadom.");
  try {
    const binary = atob(base64.replaceAll("-", "+").replaceAll("_", "/"));
    const data = parse(new TextDecoder().decode(Uint8Array.from(binary, (each) => each.charCodeAt(0))));
    return { ...data, decisions: data.decisions.map(fromRow) };
  } catch {
    throw new Error("This link is damaged. Was all of it copied?");
  }
}

const toRow = ({ kind, variable, value, values, amount }) =>
  kind === "budget" ? [kind, amount] : [kind, variable, ...(values ?? [value])];

function fromRow([kind, subject, ...values]) {
  if (kind === "budget") return budget(subject);
  return kind === "assign" ? { kind, variable: subject, value: values[0] } : { kind, variable: subject, values };
}
