// The document's text reaches the page only as text nodes, never as markup.

import { carriedOver, fromMatch, withFixes } from "./findings.js";
import { addTo, keep, recall, removeFrom } from "./memory.js";

const byId = (id) => document.getElementById(id);
const [text, marks, card, status, dialect] = ["text", "marks", "card", "status", "dialect"].map(byId);

// In milliseconds.
const PAUSE = 300; // without typing, before a check
const SLOW = 1000; // after which the page says that it is checking
const PATIENCE = 6000; // for an answer to a short text
const PATIENCE_BY_CHARACTER = 0.2;
const RETRY = 2000;

let findings = []; // at their places in `known`
let known = "";
let opened = null;
let timer;
let request;
let isKept = true;

function element(name, properties, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...children);
  return node;
}

const button = (label, onclick, className = "") => element("button", { onclick, className }, label);

function say(message, isTrouble = false) {
  status.textContent = message;
  status.classList.toggle("trouble", isTrouble);
  marks.classList.toggle("stale", isTrouble);
}

function checkAfter(delay) {
  clearTimeout(timer);
  request?.abort();
  timer = setTimeout(check, delay);
}

async function check() {
  const asked = text.value;
  const own = (request = new AbortController());
  const stalled = setTimeout(() => own.abort("stalled"), PATIENCE + PATIENCE_BY_CHARACTER * asked.length);
  const slow = setTimeout(() => status.classList.contains("trouble") || say("Checking…"), SLOW);
  try {
    const body = new URLSearchParams({ language: dialect.value, text: asked });
    const response = await fetch("v2/check", { method: "POST", body, signal: own.signal });
    if (!response.ok) {
      say(`Not checked: ${(await response.text()).replace(/^Error: /, "")}`, true);
      return;
    }
    const { matches } = await response.json();
    show(matches.map((match) => fromMatch(match, asked)));
    count();
  } catch {
    if (own.signal.aborted && own.signal.reason !== "stalled") return; // a newer check follows
    say("Not checked: the server does not answer. Trying again…", true);
    checkAfter(RETRY);
  } finally {
    clearTimeout(stalled);
    clearTimeout(slow);
  }
}

function count() {
  const safe = findings.filter((one) => one.safe).length;
  const found = findings.length ? `${findings.length} found, ${safe} safe to fix.` : "Nothing found.";
  say(`${text.value.trim() ? found : ""}${isKept ? "" : " This browser cannot keep the text."}`);
}

function show(found) {
  const [words, ignored] = [new Set(recall("words", [])), new Set(recall("ignored", []))];
  const isMine = (one) => one.isAboutTheWord && words.has(one.written.toLowerCase());
  findings = found.filter((one) => !isMine(one) && !ignored.has(one.phrase));
  known = text.value;
  const pieces = document.createDocumentFragment();
  let done = 0;
  for (const one of findings) {
    one.mark = element("mark", { className: one.safe ? "safe" : "unsure" }, one.written);
    pieces.append(known.slice(done, one.start), one.mark);
    done = one.end;
  }
  marks.replaceChildren(pieces, known.slice(done), "\n");
  marks.scrollTop = text.scrollTop;
  byId("fix-safe").disabled = !findings.some((one) => one.safe);
  byId("next").disabled = !findings.length;
  opened = opened && findings.find((one) => one.start === opened.start && one.end === opened.end);
  opened?.mark.classList.add("open");
  card.hidden = !opened;
}

function open(finding, takesFocus) {
  close();
  if (!finding) return;
  opened = finding;
  finding.mark.classList.add("open");
  const sure = finding.fixes.length ? ` ${Math.min(99, Math.floor(100 * finding.confidence))}% sure of the first fix.` : "";
  const fixes = finding.fixes.map((fix) => button(fix || "Delete it", () => opened && replace([opened], () => fix), "fix"));
  const reasons = finding.reasons.map(([wording]) => element("li", {}, wording));
  card.replaceChildren(
    element("div", {}, ...fixes),
    element("p", {}, `${finding.title}.${sure}`),
    element("details", { ontoggle: place }, element("summary", {}, "Why?"), element("ul", {}, ...reasons)),
    element(
      "div",
      {},
      button("Ignore", () => dismiss("ignored", finding.phrase)),
      finding.isAboutTheWord ? button("Add to my words", () => dismiss("words", finding.written.toLowerCase())) : "",
    ),
  );
  card.hidden = false;
  if (takesFocus) {
    text.setSelectionRange(finding.end, finding.end);
    finding.mark.scrollIntoView({ block: "nearest" });
    text.scrollTop = marks.scrollTop;
  }
  place();
  if (takesFocus) card.querySelector("button").focus();
}

function close() {
  opened?.mark.classList.remove("open");
  opened = null;
  card.hidden = true;
}

// Under the word if there is room, within what a phone's keyboard leaves in view.
function place() {
  if (!opened) return;
  const GAP = 8;
  const word = opened.mark.getClientRects()[0];
  const view = window.visualViewport;
  const below = view.offsetTop + view.height - word.bottom - 2 * GAP;
  const above = word.top - view.offsetTop - 2 * GAP;
  card.style.maxHeight = "";
  const goesBelow = card.offsetHeight <= below || below >= above;
  card.style.maxHeight = `${goesBelow ? below : above}px`;
  card.style.top = `${goesBelow ? word.bottom + GAP : word.top - GAP - card.offsetHeight}px`;
  card.style.left = `${Math.max(GAP, Math.min(word.left, document.documentElement.clientWidth - card.offsetWidth - GAP))}px`;
}

function dismiss(list, entry) {
  addTo(list, entry);
  close();
  show(findings);
  count();
  text.focus();
}

// As one edit, which one Ctrl+Z undoes. After several fixes, the cursor stays where it was.
function replace(chosen, fixOf) {
  const growthBefore = (at) =>
    chosen.reduce((sum, one) => sum + (one.start < at ? fixOf(one).length - one.written.length : 0), 0);
  const cursor = chosen.length > 1 ? text.selectionEnd : chosen[0].end;
  const others = findings.filter((one) => !chosen.includes(one));
  const [fixed, scroll] = [withFixes(known, chosen, fixOf), text.scrollTop];
  text.focus();
  text.setSelectionRange(chosen[0].start, chosen.at(-1).end);
  if (!document.execCommand(fixed ? "insertText" : "delete", false, fixed)) {
    text.setRangeText(fixed);
    edited();
  }
  text.setSelectionRange(cursor + growthBefore(cursor), cursor + growthBefore(cursor));
  text.scrollTop = scroll;
  show(others.map((one) => ({ ...one, start: one.start + growthBefore(one.start), end: one.end + growthBefore(one.start) })));
  checkAfter(0);
}

function edited() {
  close();
  isKept = keep("text", text.value);
  show(carriedOver(findings, known, text.value));
  if (!findings.length && !status.classList.contains("trouble")) say("");
  checkAfter(PAUSE);
}

const atCursor = () => findings.find((one) => one.start <= text.selectionStart && text.selectionEnd <= one.end);

function next(isBackwards) {
  const at = text.selectionEnd;
  return isBackwards
    ? (findings.findLast((one) => one.end < at) ?? findings.at(-1))
    : (findings.find((one) => one.end > at) ?? findings[0]);
}

function listRemembered() {
  const rows = ["words", "ignored"].flatMap((list) =>
    recall(list, []).map((entry) => {
      const remove = () => {
        removeFrom(list, entry);
        listRemembered();
        checkAfter(0);
      };
      return element("li", {}, entry, button("Remove", remove));
    }),
  );
  byId("entries").replaceChildren(...(rows.length ? rows : [element("li", {}, "Nothing yet.")]));
}

text.addEventListener("input", edited);
text.addEventListener("click", () => open(text.selectionStart === text.selectionEnd && atCursor(), false));
text.addEventListener("scroll", () => {
  marks.scrollTop = text.scrollTop;
  place();
});
window.visualViewport.addEventListener("resize", place);
document.addEventListener("pointerdown", ({ target }) => card.contains(target) || close());
document.addEventListener("keydown", (event) => {
  if (event.key === "F8") open(next(event.shiftKey), true);
  else if (event.key === "." && (event.ctrlKey || event.metaKey)) open(atCursor() ?? next(), true);
  else if (event.key === "Escape" && opened) {
    close();
    text.focus();
  } else {
    // Typing goes on in the text, even from the card.
    const isTyping = event.key.length === 1 && event.key !== " " && !event.ctrlKey && !event.metaKey;
    if (isTyping && card.contains(event.target)) text.focus();
    return;
  }
  event.preventDefault();
});
byId("next").addEventListener("click", () => open(next(), true));
byId("fix-safe").addEventListener("click", () => replace(findings.filter((one) => one.safe), (one) => one.fixes[0]));
byId("copy").addEventListener("click", async () => {
  try {
    await navigator.clipboard.writeText(text.value);
    say("Copied.");
  } catch {
    text.select();
    say(document.execCommand("copy") ? "Copied." : "The text is selected: copy it with your keyboard.");
  }
});
byId("lists").addEventListener("click", () => {
  listRemembered();
  byId("remembered").showModal();
});
dialect.addEventListener("change", () => {
  keep("dialect", dialect.value);
  checkAfter(0);
});

text.value = recall("text", "");
dialect.value = recall("dialect", "auto");
show([]);
check();
