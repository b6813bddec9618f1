// Findings and their places in a text that changes. Offsets count UTF-16 units, as the protocol's do.

const LETTER = /[\p{L}\p{N}'’]/u;

export function fromMatch(match, text) {
  const [start, end] = [match.offset, match.offset + match.length];
  const written = text.slice(start, end);
  const isAboutTheWord = match.type.typeName === "UnknownWord";
  const before = text.slice(Math.max(start - 40, 0), start).match(/[\p{L}'’]+ +$/u)?.[0] ?? "";
  const after = text.slice(end, end + 40).match(/^ +[\p{L}'’]+/u)?.[0] ?? "";
  return {
    ...match.winnow,
    start,
    end,
    written,
    isAboutTheWord,
    title: match.shortMessage,
    fixes: match.replacements.map(({ value }) => value),
    phrase: `${before}[${written}]${after}`.toLowerCase(), // by which it is ignored
  };
}

// How much two texts share at their starts, and then at their ends. No character is cut in two.
export function commonEnds(old, now) {
  const shorter = Math.min(old.length, now.length);
  let head = 0;
  while (head < shorter && old[head] === now[head]) head++;
  if (/[\uD800-\uDBFF]/.test(old[head - 1] ?? "")) head--;
  let tail = 0;
  while (tail < shorter - head && old[old.length - 1 - tail] === now[now.length - 1 - tail]) tail++;
  if (tail && /[\uDC00-\uDFFF]/.test(old[old.length - tail])) tail--;
  return [head, tail];
}

// Those that the edit from one text to the other has not touched, at their new places.
export function carriedOver(findings, old, now) {
  const [head, tail] = commonEnds(old, now);
  const growth = now.length - old.length;
  return findings.flatMap((one) => {
    if (one.end <= head) return LETTER.test(now[one.end] ?? "") && one.end === head ? [] : [one];
    if (one.start < old.length - tail) return [];
    const [start, end] = [one.start + growth, one.end + growth];
    return one.start === old.length - tail && LETTER.test(now[start - 1] ?? "") ? [] : [{ ...one, start, end }];
  });
}

// Is the writer, who has just typed up to this place, still at its word or at the next one?
export function isUnfinished(finding, text, place) {
  if (place <= finding.end) return place > finding.start;
  return !finding.isAboutTheWord && /^ [\p{L}'’]* ?$/u.test(text.slice(finding.end, place));
}

// The state with some findings fixed: its text, and its cursor and other findings at their new places.
export function withFixes({ text, cursor, findings, ignored }, chosen, fixOf) {
  let done = 0;
  const pieces = chosen.map((one) => {
    const piece = text.slice(done, one.start) + fixOf(one);
    done = one.end;
    return piece;
  });
  const growthBefore = (at) =>
    chosen.reduce((sum, one) => sum + (one.start < at ? fixOf(one).length - one.written.length : 0), 0);
  const moved = (one) => {
    const growth = growthBefore(one.start);
    return { ...one, start: one.start + growth, end: one.end + growth };
  };
  return {
    text: pieces.join("") + text.slice(done),
    cursor: cursor + growthBefore(cursor),
    findings: findings.filter((one) => !chosen.includes(one)).map(moved),
    ignored: ignored.map(moved),
  };
}
