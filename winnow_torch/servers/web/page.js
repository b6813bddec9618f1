// The document's text reaches the page only as text nodes, never as markup.
// The protocol's offsets count UTF-16 units, as JavaScript's strings do.

const [text, marks, list, status, fixSafe, copy] = ["text", "marks", "findings", "status", "fix-safe", "copy"]
  .map((id) => document.getElementById(id));
const PAUSE = 300; // milliseconds without typing, before a check
let matches = [];
let timer;

function element(name, ...children) {
  const node = document.createElement(name);
  node.append(...children);
  return node;
}

async function check() {
  const asked = text.value;
  try {
    const body = new URLSearchParams({ language: "auto", text: asked });
    const response = await fetch("v2/check", { method: "POST", body });
    if (!response.ok) throw new Error(await response.text());
    const answer = await response.json();
    if (asked !== text.value) return;
    show(answer.matches);
    const safe = matches.filter((match) => match.winnow.safe).length;
    status.textContent = matches.length ? `${matches.length} found, ${safe} safe to fix.` : "Nothing found.";
  } catch (error) {
    status.textContent = `The check failed. ${error.message}`;
  }
}

function show(found) {
  matches = found;
  marks.replaceChildren();
  list.replaceChildren();
  let done = 0;
  for (const match of matches) {
    const written = text.value.slice(match.offset, match.offset + match.length);
    const mark = element("mark", written);
    mark.classList.toggle("safe", match.winnow.safe);
    marks.append(text.value.slice(done, match.offset), mark);
    list.append(element("li", card(match, written, mark)));
    done = match.offset + match.length;
  }
  marks.append(text.value.slice(done), "\n");
  marks.scrollTop = text.scrollTop;
  fixSafe.disabled = !matches.some((match) => match.winnow.safe);
}

function card(match, written, mark) {
  const { confidence, reasons, safe } = match.winnow;
  const sure = `${Math.min(99, Math.floor(100 * confidence))}% sure${safe ? ", and safe" : ""}`;
  const button = element("button", "Fix");
  button.addEventListener("click", async () => {
    const place = matches.indexOf(match);
    await fix([match]);
    list.querySelectorAll("summary")[Math.min(place, matches.length - 1)]?.focus();
  });
  const details = element(
    "details",
    element("summary", element("del", written), " → ", element("strong", match.replacements[0].value || "(nothing)")),
    element("p", `${match.shortMessage}. ${sure}.`),
    element("ul", ...reasons.map(([wording]) => element("li", wording))),
    button,
  );
  details.name = "finding"; // only one is open at a time
  details.addEventListener("toggle", () => {
    mark.classList.toggle("open", details.open);
    if (!details.open) return;
    mark.scrollIntoView({ block: "nearest" });
    text.scrollTop = marks.scrollTop;
  });
  return details;
}

async function fix(chosen) {
  text.focus();
  for (const { offset, length, replacements } of [...chosen].reverse()) {
    text.setSelectionRange(offset, offset + length);
    // Unlike setRangeText, this can be undone.
    if (!document.execCommand("insertText", false, replacements[0].value)) text.setRangeText(replacements[0].value);
  }
  clearTimeout(timer);
  show([]);
  await check();
}

text.addEventListener("input", () => {
  show([]); // their offsets are stale
  status.textContent = "";
  clearTimeout(timer);
  timer = setTimeout(check, PAUSE);
});
text.addEventListener("scroll", () => (marks.scrollTop = text.scrollTop));
text.addEventListener("click", () => {
  const at = text.selectionStart;
  const place = matches.findIndex((match) => match.offset <= at && at <= match.offset + match.length);
  const details = list.querySelectorAll("details")[place];
  if (!details) return;
  details.open = true;
  details.scrollIntoView({ block: "nearest" });
});
fixSafe.addEventListener("click", () => fix(matches.filter((match) => match.winnow.safe)));
copy.addEventListener("click", async () => {
  try {
    await navigator.clipboard.writeText(text.value);
    status.textContent = "Copied.";
  } catch {
    text.select();
    status.textContent = document.execCommand("copy") ? "Copied." : "The text is selected: copy it with your keyboard.";
  }
});
