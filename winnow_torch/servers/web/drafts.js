// Each tab keeps its own text. A new tab goes on with the text that was written last.

import { forget, keep, keyOf, names, recall } from "./memory.js";

const isDraft = (name) => name === "text" || name.startsWith("text.");

// What outlasts a reload of this tab alone. It is dropped with the rest of what the browser keeps.
function ofThisTab() {
  try {
    return localStorage.length ? JSON.parse(sessionStorage.getItem(keyOf("draft"))) : null;
  } catch {
    return null;
  }
}

const latest = recall("latest", "text");
let draft = ofThisTab() ?? { name: latest, text: recall(latest, "") };

// If another tab has written under this one's name, this one takes a new name.
function store(text) {
  const isTaken = recall(draft.name, "") !== draft.text;
  draft = { name: isTaken ? `text.${Date.now()}${Math.random()}` : draft.name, text };
  try {
    sessionStorage.setItem(keyOf("draft"), JSON.stringify(draft));
  } catch {
    // The text is still kept under its name, if there is room for that.
  }
  if (text) return keep(draft.name, text);
  forget(draft.name);
  return true;
}

export const ownText = () => draft.text;

// Gives false if it could not be stored.
export function keepText(text) {
  const isKept = store(text);
  keep("latest", draft.name);
  return isKept;
}

export function otherTexts() {
  const others = names().filter((name) => isDraft(name) && name !== draft.name);
  return others.map((name) => ({ name, text: recall(name, "") })).filter(({ text }) => text);
}

// The text that this tab had stays under its own name.
export function takeOver(name) {
  draft = { name, text: recall(name, "") };
  keepText(draft.text);
}

store(draft.text);
window.addEventListener("storage", ({ key }) => key === keyOf(draft.name) && store(draft.text));
