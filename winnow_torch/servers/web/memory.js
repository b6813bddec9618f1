// What the page keeps, in this browser alone. Where storage is off or full, it lasts until a reload.

const PREFIX = "winnow.";
const unsaved = new Map();

export const keyOf = (name) => PREFIX + name;

export function recall(name, otherwise) {
  try {
    return unsaved.get(name) ?? JSON.parse(localStorage.getItem(keyOf(name))) ?? otherwise;
  } catch {
    return otherwise;
  }
}

// Gives false if it could not be stored.
export function keep(name, value) {
  try {
    localStorage.setItem(keyOf(name), JSON.stringify(value));
    unsaved.delete(name);
    return true;
  } catch {
    unsaved.set(name, value);
    return false;
  }
}

export function forget(name) {
  unsaved.delete(name);
  if (names().includes(name)) localStorage.removeItem(keyOf(name));
}

export function names() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return keys.map((key) => key.slice(PREFIX.length));
  } catch {
    return [];
  }
}

export function addTo(name, entry) {
  keep(name, [...new Set([...recall(name, []), entry])]);
}

export function removeFrom(name, entry) {
  keep(name, recall(name, []).filter((other) => other !== entry));
}
