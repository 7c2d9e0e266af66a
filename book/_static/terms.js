// What the site's search and the ledger's share: how a query becomes terms, and how a term matches.

// Lower case, with no accents. "Table 4, panel A" and "Figure 8.B" become "table 4a" and "figure 8b".
const plainText = (text) =>
  text.normalize("NFKD").replace(/\p{M}/gu, "").replace(/[−–]/g, "-").toLowerCase()
    .replace(/(table|figure)\s+(\d+)(?:,? panel |\.)([a-d])\b/g, "$1 $2$3");

const PLACE = /^(table|figure|section|appendix) /;

// "Table 4" is one term, as is "not reproduced". Their words apart would be found nearly everywhere.
const searchTerms = (query) => {
  const terms = plainText(query).replace(/\s+/g, " ")
    .match(/(?:table|figure|section|appendix) (?:\d[\w.]*|[a-z]\b)|not reproduced|\S+/g) ?? [];
  const words = terms.map((term) => term.replace(/^["']|(?<=.)(?:'s|[,.;:?"'])$/g, ""));
  const telling = words.filter((word) => !["of", "the", "in", "and", "for"].includes(word));
  return telling.length ? telling : words;
};

// A word matches from its start. A number matches whole, so Figure 1 is not Figure 10.
const termPattern = (term) => {
  const literal = term.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
  const end = /^section /.test(term) ? "(?!\\d)" : /\d$/.test(term) ? "(?!\\.?\\d)" : "";
  return new RegExp(`(?<![\\p{L}\\d]|\\d\\.)${literal}${end}`, "u");
};
