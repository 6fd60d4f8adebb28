"use strict";
(() => {
  // Rows are in pre-order, so a parent comes before its premises. A heading has no id.
  const outline = JSON.parse(document.getElementById("outline").textContent);
  const { id, parent, beside, start, end, chunk: CHUNK } = outline;
  const ROW_HEIGHT = 28, MOST_PREMISES = 8;
  const tree = document.getElementById("tree");
  const source = document.getElementById("source");
  const text = source.textContent;
  const chunks = [...tree.children];
  const indexOf = new Map(id.map((address, i) => [address, i]));
  const folded = new Uint8Array(id.length), hidden = new Uint8Array(id.length);
  let chosen = -1;

  const isPacked = (c) => chunks[c].firstElementChild.tagName === "SCRIPT";

  function unpack(c) {
    if (!isPacked(c)) return;
    chunks[c].innerHTML = chunks[c].firstElementChild.textContent;
    chunks[c].style.height = "";
    nearby.unobserve(chunks[c]);
    paint(c);
  }

  function row(i) {
    const c = Math.floor(i / CHUNK);
    unpack(c);
    return chunks[c].children[i % CHUNK];
  }

  function indexOfRow(element) {
    const chunk = element.parentElement;
    return chunks.indexOf(chunk) * CHUNK + [...chunk.children].indexOf(element);
  }

  function paint(c) {
    const first = c * CHUNK;
    const shown = hidden.subarray(first, first + CHUNK).filter((h) => !h).length;
    chunks[c].hidden = shown === 0;
    if (isPacked(c)) {
      chunks[c].style.height = `${shown * ROW_HEIGHT}px`;
      return;
    }
    [...chunks[c].children].forEach((element, k) => {
      element.hidden = hidden[first + k] === 1;
      element.querySelector("button")?.setAttribute("aria-expanded", !folded[first + k]);
    });
  }

  function refresh() {
    parent.forEach((p, i) => (hidden[i] = p >= 0 && (hidden[p] || (folded[p] && !beside[i]))));
    chunks.forEach((_, c) => paint(c));
  }

  function make(tag, className, ...children) {
    const element = document.createElement(tag);
    if (className) element.className = className;
    element.append(...children);
    return element;
  }

  // The step as the paper draws it: the premises over the conclusion.
  function inference(i) {
    const copy = (k, part) => row(k).querySelector(part).cloneNode(true);
    const premises = [];
    for (let k = parent.indexOf(i, i); k >= 0; k = parent.indexOf(i, k + 1)) {
      if (premises.length === MOST_PREMISES) {
        premises.push("⋯");
        break;
      }
      premises.push(make("a", "", copy(k, ".j")));
      premises.at(-1).href = row(k).querySelector(".at").getAttribute("href");
    }
    if (row(i).querySelector(".cut")) premises.push("⋮");
    const step = make("div", "", make("div", "premises", ...premises), copy(i, ".j"));
    return make("div", "inference", copy(i, ".rule"), step);
  }

  function markSource(i) {
    const mark = make("mark", "", text.slice(start[i], end[i]));
    const rest = text.slice(end[i]).split("\n", 1)[0]; // so that the line wraps as the source's does
    document.getElementById("marked").replaceChildren(text.slice(0, start[i]), mark, rest);
    const pane = document.querySelector("aside");
    const view = pane.getBoundingClientRect(), at = mark.getClientRects()[0];
    if (!at) return;
    if (at.top < view.top || at.bottom > view.bottom) pane.scrollTop += at.top - view.top - view.height / 3;
  }

  function choose(i, block) {
    if (chosen >= 0) {
      row(chosen).classList.remove("chosen");
      row(chosen).querySelector(".inference").remove();
    }
    chosen = i;
    for (let k = i; parent[k] >= 0; k = parent[k]) if (!beside[k]) folded[parent[k]] = 0;
    refresh();
    // The rows around it take their true heights first, so that it stays where it is scrolled to.
    for (const k of [i - CHUNK, i + CHUNK]) if (k >= 0 && k < id.length) row(k);
    row(i).classList.add("chosen");
    row(i).querySelector("p").after(inference(i));
    row(i).scrollIntoView({ block });
    markSource(i);
  }

  function go(i) {
    history.replaceState(null, "", row(i).querySelector(".at").getAttribute("href"));
    choose(i, "nearest");
  }

  function followAnchor() {
    let address = location.hash.slice(1);
    try {
      address = decodeURIComponent(address);
    } catch {
      return; // not an address
    }
    if (indexOf.has(address)) choose(indexOf.get(address), "center");
  }

  function fold(i, value) {
    folded[i] = value;
    refresh();
  }

  function move(by) {
    let i = chosen + by;
    while (i >= 0 && i < id.length && (hidden[i] || id[i] === null)) i += by;
    if (i >= 0 && i < id.length) go(i);
  }

  const keys = {
    ArrowDown: () => move(1),
    ArrowUp: () => move(-1),
    ArrowLeft: () => fold(chosen, 1),
    ArrowRight: () => fold(chosen, 0),
  };

  tree.addEventListener("click", ({ target }) => {
    const element = target.closest(".row");
    if (!element || target.closest("a, dl, .inference")) return;
    const i = indexOfRow(element);
    if (target.closest("button") || id[i] === null) fold(i, !folded[i]);
    else if (getSelection().isCollapsed) go(i);
  });

  // A click in the source goes to the smallest node around it.
  source.addEventListener("click", () => {
    const selection = getSelection();
    if (!selection.isCollapsed || !source.contains(selection.anchorNode)) return;
    const before = new Range();
    before.setStart(source, 0);
    before.setEnd(selection.anchorNode, selection.anchorOffset);
    const at = before.toString().length;
    let best = -1;
    id.forEach((address, i) => {
      const isSmaller = best < 0 || end[i] - start[i] < end[best] - start[best];
      if (address !== null && start[i] <= at && at <= end[i] && isSmaller) best = i;
    });
    if (best >= 0) go(best);
  });

  document.addEventListener("click", ({ target }) => {
    if (target.closest("a")?.hash === location.hash) followAnchor(); // no hashchange will come
  });
  document.addEventListener("keydown", (event) => {
    const isPlain = !(event.altKey || event.ctrlKey || event.metaKey || event.shiftKey);
    if (chosen < 0 || !isPlain || !Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    keys[event.key]();
  });
  addEventListener("hashchange", followAnchor);

  const nearby = new IntersectionObserver(
    (entries) => entries.forEach((e) => e.isIntersecting && unpack(chunks.indexOf(e.target))),
    { root: document.querySelector("main"), rootMargin: "1000px" },
  );
  if (id.length === 0) return;
  chunks.forEach((chunk, c) => isPacked(c) && nearby.observe(chunk));
  for (const [name, value] of [["fold", 1], ["unfold", 0]]) {
    document.getElementById(name).addEventListener("click", () => {
      folded.fill(value);
      refresh();
    });
  }
  document.getElementById("tools").hidden = false;
  document.documentElement.classList.add("scripted");
  outline.folded.forEach((i) => (folded[i] = 1));
  refresh();
  followAnchor();
})();
