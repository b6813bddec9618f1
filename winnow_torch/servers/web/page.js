// The document's text reaches the page only as text nodes, never as markup.

import { keepText, otherTexts, ownText, takeOver } from "./drafts.js";
import { carriedOver, commonEnds, fromMatch, isUnfinished, withFixes } from "./findings.js";
import { sortOut } from "./ignoring.js";
import { addTo, forget, keep, recall, removeFrom } from "./memory.js";

const byId = (id) => document.getElementById(id);
const [text, marks, card, status, dialect] = ["text", "marks", "card", "status", "dialect"].map(byId);

// In milliseconds.
const PAUSE = 300; // without typing, before a check
const SLOW = 1000; // after which the page says that it is checking
const PATIENCE = 6000; // for an answer to a short text
const PATIENCE_BY_CHARACTER = 0.2;
const RETRY = 2000; // at first; it doubles up to the longest
const LONGEST_RETRY = 60000;
const UNFINISHED = 2500; // without typing, before the word at the cursor counts as finished

const MOST_ROUNDS = 12; // of fixing, since one fix can make another safe

let findings = []; // at their places in `known`
let ignored = [];
let known = "";
let typedTo = null; // where the last letter went, while the writer is typing
let failures = 0;
let isReplacing = false;
const cursorsBeforeFixes = new Map(); // by the length of the text as it was
let opened = null;
let timer;
let typingTimer;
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

class Refusal extends Error {}

async function findingsIn(asked, signal) {
  const body = new URLSearchParams({ language: dialect.value, text: asked });
  const response = await fetch("v2/check", { method: "POST", body, signal });
  if (response.ok) return (await response.json()).matches.map((match) => fromMatch(match, asked));
  const cause = (await response.text()).replace(/^Error: /, "").trim();
  throw Object.assign(new Refusal(cause), { mayPass: response.status >= 500 || response.status === 408 });
}

const patienceFor = (asked) => PATIENCE + PATIENCE_BY_CHARACTER * asked.length;

async function check() {
  const asked = text.value;
  const own = (request = new AbortController());
  const stalled = setTimeout(() => own.abort("stalled"), patienceFor(asked));
  const slow = setTimeout(() => status.classList.contains("trouble") || say("Checking…"), SLOW);
  try {
    const found = await findingsIn(asked, own.signal);
    const shown = new Set(findings.map((one) => one.start));
    const isEarly = (one) => typedTo !== null && !shown.has(one.start) && isUnfinished(one, asked, typedTo);
    failures = 0;
    show(found.filter((one) => !isEarly(one)));
    count();
    if (found.some(isEarly)) timer = setTimeout(check, UNFINISHED - PAUSE);
  } catch (error) {
    if (own.signal.aborted && own.signal.reason !== "stalled") return; // a newer check follows
    if (error instanceof Refusal && !error.mayPass) {
      say(`Not checked: ${error.message}`, true);
      return;
    }
    const isRefused = error instanceof Refusal;
    say(`Not checked: ${isRefused ? error.message : "the server does not answer"}. Trying again…`, true);
    checkAfter(isRefused ? Math.min(RETRY * 2 ** failures++, LONGEST_RETRY) : RETRY);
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
  ({ wanted: findings, ignored } = sortOut(found, ignored));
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
  const fixes = finding.fixes.map((fix) => button(fix || "Delete it", () => opened && fixOne(opened, fix), "fix"));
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

function fixOne(finding, fix) {
  replaceWith(withFixes({ text: known, cursor: finding.end, findings, ignored }, [finding], () => fix));
}

// The text is checked again until nothing safe is left, and only then changed.
async function fixAllSafe() {
  const before = text.value;
  let state = { text: known, cursor: text.selectionEnd, findings, ignored };
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const safe = state.findings.filter((one) => one.safe);
    if (!safe.length) break;
    state = withFixes(state, safe, (one) => one.fixes[0]);
    const found = await findingsIn(state.text, AbortSignal.timeout(patienceFor(before))).catch(() => null);
    if (text.value !== before) return; // the writer has gone on
    if (!found) break;
    ({ wanted: state.findings, ignored: state.ignored } = sortOut(found, state.ignored));
  }
  replaceWith(state);
}

// As one edit, which one Ctrl+Z undoes.
function replaceWith(state) {
  const [old, scroll] = [text.value, text.scrollTop];
  if (state.text === old) return;
  const [head, tail] = commonEnds(old, state.text);
  const middle = state.text.slice(head, state.text.length - tail);
  cursorsBeforeFixes.set(old.length, text.selectionEnd);
  close();
  text.focus();
  text.setSelectionRange(head, old.length - tail);
  isReplacing = true; // some browsers report each line as an edit
  document.execCommand(middle ? "insertText" : "delete", false, middle);
  isReplacing = false;
  if (text.value !== state.text) text.value = state.text;
  text.setSelectionRange(state.cursor, state.cursor);
  text.scrollTop = scroll;
  isKept = keepText(text.value);
  ignored = state.ignored;
  show(state.findings);
  checkAfter(0);
}

function edited(event) {
  if (isReplacing) return;
  if (event.inputType?.startsWith("history")) deselect();
  clearTimeout(typingTimer);
  typedTo = /^(insertText|insertCompositionText|deleteContent)/.test(event.inputType) ? text.selectionEnd : null;
  typingTimer = setTimeout(() => (typedTo = null), UNFINISHED);
  close();
  isKept = keepText(text.value);
  ignored = carriedOver(ignored, known, text.value);
  show(carriedOver(findings, known, text.value));
  if (!findings.length && !status.classList.contains("trouble")) say("");
  checkAfter(PAUSE);
}

// Undoing a fix selects all that it had replaced, which the next key would then delete.
function deselect() {
  const cursor = cursorsBeforeFixes.get(text.value.length);
  if (cursor !== undefined && text.selectionStart < text.selectionEnd) text.setSelectionRange(cursor, cursor);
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

function listOtherTexts() {
  const rows = otherTexts().map(({ name, text: other }) => {
    const take = () => {
      takeOver(name);
      byId("remembered").close();
      start();
    };
    const remove = () => {
      forget(name);
      listOtherTexts();
    };
    return element("li", {}, element("span", {}, other.slice(0, 60)), button("Open", take), button("Remove", remove));
  });
  byId("texts").replaceChildren(...rows);
  byId("other-texts").hidden = !rows.length;
}

function start() {
  text.value = ownText();
  ignored = [];
  show([]);
  checkAfter(0);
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
byId("fix-safe").addEventListener("click", fixAllSafe);
byId("copy").addEventListener("click", async () => {
  if (!text.value.trim()) return say("There is no text to copy.");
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
  listOtherTexts();
  byId("remembered").showModal();
});
dialect.addEventListener("change", () => {
  keep("dialect", dialect.value);
  checkAfter(0);
});

dialect.value = recall("dialect", "auto");
start();
