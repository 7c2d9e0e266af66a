// What every page needs: anchors that unfold, and figures that open at full size.
document.addEventListener("DOMContentLoaded", () => {
  const follow = () => {
    const target = document.querySelector(":target");
    const fold = target?.closest("details");
    // After Back, the page returns to where the reader was.
    if (fold && !history.state?.open) {
      fold.open = true;
      target.scrollIntoView({ behavior: "instant" });
    }
  };
  // A browser may mark the target only once the page has loaded.
  for (const event of ["load", "hashchange"]) addEventListener(event, follow);
  follow();

  // Without scripts, a figure's link opens its file.
  for (const link of document.querySelectorAll("article a.image-reference")) {
    link.title = "Open at full size";
    link.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
      const dialog = make("dialog", { className: "full-size", ariaLabel: "The figure at full size" });
      const frame = make("div", { tabIndex: 0, autofocus: true });
      frame.append(make("img", { src: link.href, alt: link.querySelector("img").alt }));
      dialog.append(make("button", { type: "button", textContent: "Close" }), frame);
      dialog.addEventListener("click", () => dialog.close());
      // The figure is an entry in the history, so that Back closes it and stays on the page.
      history.pushState({ figure: true }, "");
      addEventListener("popstate", () => dialog.close(), { once: true });
      dialog.addEventListener("close", () => {
        dialog.remove();
        if (history.state?.figure) history.back();
      });
      // The theme would turn the page on an arrow key, which here scrolls the figure.
      dialog.addEventListener("keydown", (key) => key.stopPropagation());
      document.body.append(dialog);
      dialog.showModal();
    });
  }
});
