// Lists the entries that hold every term of the query. Sphinx's own index calls Search.setIndex.
var Search = { setIndex() {} };

addEventListener("DOMContentLoaded", () => {
  const results = document.getElementById("search-results");
  const query = new URLSearchParams(location.search).get("q")?.trim();
  if (!results || !query) return;
  for (const box of document.querySelectorAll("input[name=q]")) box.value = query;

  const terms = searchTerms(query).map(termPattern);
  const score = (entry) => {
    const [title, text] = [entry.title, entry.text].map(plainText);
    const points = terms.map(
      (term) =>
        10 * term.test(title) + 5 * term.test(entry.printed) +
        Math.min(text.match(new RegExp(term, "gu"))?.length ?? 0, 3),
    );
    return points.every(Boolean) ? points.reduce((a, b) => a + b, 0) : 0;
  };
  const ranked = searchEntries
    .map((entry) => ({ ...entry, score: score(entry) }))
    .filter((entry) => entry.score)
    .sort((a, b) => b.score - a.score);

  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const list = make("ul", { className: "search" });
  for (const { address, title, text } of ranked.slice(0, 50)) {
    const first = terms.map((term) => plainText(text).search(term)).find((at) => at >= 0) ?? 0;
    const start = first > 80 ? text.indexOf(" ", first - 80) : 0;
    const excerpt = (start ? "…" : "") + text.slice(start, start + 220);
    const item = make("li");
    item.append(
      make("a", { href: address, textContent: title }),
      make("p", { className: "context", textContent: text.length > start + 220 ? `${excerpt}…` : excerpt }),
    );
    list.append(item);
  }
  const count = ranked.length > 50 ? `The first 50 of ${ranked.length}` : ranked.length || "No";
  const summary = `${count} result${ranked.length === 1 ? "" : "s"}`;
  results.append(make("p", { className: "search-summary", textContent: summary }), list);
});
