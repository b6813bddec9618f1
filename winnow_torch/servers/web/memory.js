// What the page keeps, in this browser alone. Where storage is off or full, it lasts until a reload.

const unsaved = new Map();

export function recall(name, otherwise) {
  try {
    return unsaved.get(name) ?? JSON.parse(localStorage.getItem(`winnow.${name}`)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

// Gives false if it could not be stored.
export function keep(name, value) {
  try {
    localStorage.setItem(`winnow.${name}`, JSON.stringify(value));
    unsaved.delete(name);
    return true;
  } catch {
    unsaved.set(name, value);
    return false;
  }
}

export function addTo(name, entry) {
  keep(name, [...new Set([...recall(name, []), entry])]);
}

export function removeFrom(name, entry) {
  keep(name, recall(name, []).filter((other) => other !== entry));
}
