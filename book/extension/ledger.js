// The ledger's search and filters. The address holds them, so that a selection can be shared.
{
  const form = document.querySelector(".ledger-filters");
  const names = ["q", "paper", "verdict", "basis"];
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  // A row of "Table 4" that names its panel is also in "Table 4A".
  const place = (row) => {
    const where = row.querySelector(".where").textContent;
    return plainText(`${where}; ${where}, ${row.querySelector("th").textContent.match(/panel [A-D]\b/) ?? ""}`);
  };
  const counted = (n) => `${n.toLocaleString("en")} row${n === 1 ? "" : "s"}`;

  const papers = all(".ledger").map((list) => {
    const section = list.closest("section");
    const { paper } = list.dataset;
    const title = section.querySelector("h2").textContent;
    const groups = all("details", list).map((fold) => ({
      fold,
      rows: all("tbody", fold).map((row) => ({
        row, paper, ...row.dataset,
        where: place(row),
        text: plainText([title, fold.querySelector("span").textContent, row.id, row.textContent].join(" ")),
      })),
    }));
    return { section, groups };
  });
  const folds = all(".ledger details");

  const nameButton = () => {
    const closed = folds.some((fold) => !fold.hidden && !fold.open);
    form.elements.unfold.textContent = closed ? "Open all" : "Close all";
    return closed;
  };

  const filter = () => {
    const wanted = Object.fromEntries(names.map((name) => [name, form.elements[name].value.trim()]));
    const terms = searchTerms(wanted.q).map((term) => [PLACE.test(term) ? "where" : "text", termPattern(term)]);
    const passes = (entry) =>
      names.slice(1).every((name) => !wanted[name] || entry[name] === wanted[name]) &&
      terms.every(([part, pattern]) => pattern.test(entry[part]));
    let found = 0;
    let total = 0;
    for (const { section, groups } of papers) {
      for (const { fold, rows } of groups) {
        for (const entry of rows) entry.row.hidden = !passes(entry);
        const count = rows.filter((entry) => !entry.row.hidden).length;
        fold.hidden = !count;
        fold.open = Boolean(count && (wanted.q || wanted.verdict || wanted.basis));
        fold.querySelector(".count").textContent =
          (count < rows.length ? `${count} of ` : "") + counted(rows.length);
        found += count;
        total += rows.length;
      }
      section.hidden = groups.every(({ fold }) => fold.hidden);
    }
    form.querySelector("output").value = !found
      ? "No row matches."
      : (found < total ? `${found.toLocaleString("en")} of ` : "") + counted(total);
    nameButton();
    return new URLSearchParams(Object.entries(wanted).filter(([, value]) => value));
  };

  let shownSearch = location.search;
  const update = (hash = "") => {
    const query = String(filter());
    history.replaceState(null, "", location.pathname + (query && `?${query}`) + hash);
    shownSearch = location.search;
  };
  const clear = (hash) => {
    for (const name of names) form.elements[name].value = "";
    update(hash);
  };
  // A link to a row or a paper outranks a filter that hides it.
  const reveal = () => {
    const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    if (!target?.closest("[hidden]")) return;
    clear(location.hash);
    target.closest("details")?.setAttribute("open", "");
    target.scrollIntoView({ behavior: "instant" });
  };

  form.addEventListener("input", () => update());
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("reset", () => clear());
  form.elements.unfold.addEventListener("click", () => {
    const open = nameButton();
    for (const fold of folds) fold.open = open;
    nameButton();
  });
  for (const fold of folds) fold.addEventListener("toggle", nameButton);
  addEventListener("hashchange", reveal);

  // Each entry of the history keeps its open folds and its place, for Back and Forward.
  const remember = () =>
    history.replaceState({ open: folds.map((fold) => fold.open), top: scrollY }, "");
  const restore = () => {
    const given = new URLSearchParams(location.search);
    for (const name of names) {
      const field = form.elements[name];
      field.value = given.get(name) ?? "";
      if (field.selectedIndex < 0) field.value = "";
    }
    filter();
    if (!history.state) return reveal();
    folds.forEach((fold, i) => (fold.open = history.state.open[i]));
    scrollTo({ top: history.state.top, behavior: "instant" });
  };
  document.addEventListener("click", (event) => event.target.closest("a") && remember());
  addEventListener("popstate", () => {
    // A link to a row leaves the search as it is, and the folds with it.
    if (history.state || location.search !== shownSearch) restore();
    shownSearch = location.search;
  });

  form.hidden = false;
  restore();
}
