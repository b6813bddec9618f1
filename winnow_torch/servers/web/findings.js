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

// Those that the edit from one text to the other has not touched, at their new places.
export function carriedOver(findings, old, now) {
  const shorter = Math.min(old.length, now.length);
  let head = 0;
  while (head < shorter && old[head] === now[head]) head++;
  let tail = 0;
  while (tail < shorter - head && old[old.length - 1 - tail] === now[now.length - 1 - tail]) tail++;
  const growth = now.length - old.length;
  return findings.flatMap((one) => {
    if (one.end <= head) return LETTER.test(now[one.end] ?? "") && one.end === head ? [] : [one];
    if (one.start < old.length - tail) return [];
    const [start, end] = [one.start + growth, one.end + growth];
    return one.start === old.length - tail && LETTER.test(now[start - 1] ?? "") ? [] : [{ ...one, start, end }];
  });
}

// The part of the text from the first fix to the last, with them all in place.
export function withFixes(text, findings, fixOf) {
  let done = findings[0].start;
  const pieces = findings.map((one) => {
    const piece = text.slice(done, one.start) + fixOf(one);
    done = one.end;
    return piece;
  });
  return pieces.join("");
}
