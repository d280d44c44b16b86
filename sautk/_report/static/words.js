// What the scripts say, in the page's language. The page puts its WORDS before this.

const lookUp = (key, english, values = {}) =>
  (Object.hasOwn(WORDS, key) ? WORDS[key] : english).replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);

const tr = (message, values) => lookUp(message, message, values);

/** For English words that have two meanings. */
const tr_in = (context, message, values) => lookUp(`${context}\x04${message}`, message, values);

/** An id, such as `red_yellow`, as words. */
const term = (id, english = id.replaceAll("_", " ")) => lookUp(`term\x04${id}`, english);
