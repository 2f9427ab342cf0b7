// Edits of C source that match tokens, so that white space and comments may change without breaking them.

const TOKEN = /\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\])*"|\w+|\S/g;

export function tokensOf(text) {
  return [...text.matchAll(TOKEN)]
    .filter(([token]) => !token.startsWith("/*"))
    .map((match) => ({ text: match[0], start: match.index, end: match.index + match[0].length }));
}

/** Each span of `source` that has the tokens of `wanted`. */
export function placesOf(source, wanted) {
  const sought = tokensOf(wanted);
  return source.tokens.flatMap(({ start }, at) =>
    sought.every(({ text }, k) => source.tokens[at + k]?.text === text)
      ? [{ start, end: source.tokens[at + sought.length - 1].end }]
      : [],
  );
}

/** The place of the token that closes the bracket at `open`. */
function closing(tokens, open) {
  for (let at = open, depth = 0; ; at++) {
    if ("({[".includes(tokens[at].text)) depth++;
    if (")}]".includes(tokens[at].text) && --depth === 0) return at;
  }
}

/** The functions that a source defines, with the span of each body. */
export function functionsOf({ tokens }) {
  const found = [];
  for (let at = 0; at < tokens.length; at++) {
    if (tokens[at].text !== "(") continue;
    const body = closing(tokens, at) + 1;
    if (tokens[body]?.text !== "{") continue;
    const last = closing(tokens, body);
    found.push({ name: tokens[at - 1].text, start: tokens[body].start, end: tokens[last].end });
    at = last;
  }
  return found;
}

/** Each call of one of `names`: the span of its name, and its whole text on one line. */
export function callsOf(source, names) {
  const { text, tokens } = source;
  const functions = functionsOf(source);
  return tokens.flatMap((token, at) => {
    const caller = functions.find(({ start, end }) => start < token.start && token.end < end);
    if (!caller || !names.includes(token.text) || tokens[at + 1].text !== "(") return [];
    const call = text.slice(token.start, tokens[closing(tokens, at + 1)].end).replace(/\s+/g, " ");
    return [{ ...token, caller: caller.name, call }];
  });
}
