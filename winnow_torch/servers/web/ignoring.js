// What the writer has dismissed. An ignored finding is remembered by its phrase, and followed by its
// place while the words around it change.

import { addTo, recall, removeFrom } from "./memory.js";

// Gives the findings to show, and the places of the ignored ones.
export function sortOut(found, places) {
  const [words, phrases] = [new Set(recall("words", [])), new Set(recall("ignored", []))];
  const byStart = new Map(places.filter((one) => phrases.has(one.phrase)).map((one) => [one.start, one]));
  const [wanted, outdated] = [[], new Set()];
  for (const one of found) {
    const earlier = byStart.get(one.start);
    if (earlier?.written === one.written || phrases.has(one.phrase)) {
      if (!phrases.has(one.phrase)) {
        addTo("ignored", one.phrase);
        outdated.add(earlier.phrase);
      }
      byStart.set(one.start, one);
    } else if (!(one.isAboutTheWord && words.has(one.written.toLowerCase()))) {
      wanted.push(one);
    }
  }
  const ignored = [...byStart.values()];
  for (const one of ignored) outdated.delete(one.phrase);
  for (const phrase of outdated) removeFrom("ignored", phrase);
  return { wanted, ignored };
}
