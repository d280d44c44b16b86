// What the scripts say, in the page's language. The page puts its WORDS before this.

const say = (text, values = {}) =>
  (Object.hasOwn(WORDS, text) ? WORDS[text] : text).replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);

/** An id, such as `red_yellow`, as words. */
const term = (id) => (Object.hasOwn(WORDS, id) ? WORDS[id] : id.replaceAll("_", " "));
