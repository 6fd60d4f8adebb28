// The outline: each node is its own row. It has the same methods as the proof trees of proof.js.
function outlineView(rows) {
  const MOST_PREMISES = 8;
  const copy = (i, selector) => rows.element(i).querySelector(selector)?.cloneNode(true) ?? "";

  // The step as the paper draws it: the premises over the conclusion.
  function inference(i) {
    const above = rows.premises[i].slice(0, MOST_PREMISES).map((k) => {
      return Object.assign(make("a", "", copy(k, ".j")), { href: rows.href(k) });
    });
    if (rows.premises[i].length > MOST_PREMISES) above.push("⋯");
    if (rows.element(i).querySelector(".cut")) above.push("⋮");
    const step = make("div", "", make("div", "premises", ...above), copy(i, ".j"));
    return make("div", "inference", copy(i, ".rule"), step);
  }

  function nextShown(i, by) {
    for (let k = i + by; k >= 0 && k < rows.id.length; k += by) {
      if (!rows.hidden[k] && rows.id[k] !== null) return k;
    }
    return i;
  }

  return {
    name: "outline",
    selector: "div.row:not([hidden]) > .at",
    linkOf: (i) => rows.element(i).querySelector(".at"),
    indexOf: (link) => rows.indexOf(link.parentElement),
    reveal: rows.reveal,
    redraw: rows.refresh,

    select(i, previous) {
      if (previous >= 0) {
        rows.element(previous).classList.remove("chosen");
        rows.element(previous).querySelector(".inference")?.remove();
      }
      if (i < 0) return;
      rows.element(i).classList.add("chosen");
      rows.element(i).querySelector("p").after(inference(i));
    },

    arrow(i, key) {
      if (key === "ArrowLeft" || key === "ArrowRight") return { fold: key === "ArrowLeft" };
      return { go: nextShown(i, key === "ArrowUp" ? -1 : 1) };
    },
  };
}
