(() => {
  // Rows are in pre-order, so a parent comes before its premises. A heading has no id.
  const outline = JSON.parse(document.getElementById("outline").textContent);
  const { id, parent, beside, start, end, chunk: CHUNK } = outline;
  const ROW_HEIGHT = 28, MOST_PREMISES = 8, NEARBY_TREES = 20;
  const tree = document.getElementById("tree");
  const source = document.getElementById("source");
  const text = source.textContent;
  const chunks = [...tree.children];
  const indexOf = new Map(id.map((address, i) => [address, i]));
  const folded = new Uint8Array(id.length), hidden = new Uint8Array(id.length);
  const main = document.querySelector("main");
  const proofs = proofTrees({ id, parent, folded, row, make });
  let chosen = -1, asTree = false;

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
      element.querySelector(":scope > button")?.setAttribute("aria-expanded", !folded[first + k]);
      if (asTree && id[first + k] === null && !folded[first + k]) undrawn.observe(element);
    });
  }

  function refresh() {
    parent.forEach((p, i) => (hidden[i] = p >= 0 && (asTree || hidden[p] || (folded[p] && !beside[i]))));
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
    const copy = (k, part) => row(k).querySelector(part)?.cloneNode(true) ?? "";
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

  function headingsBefore(i) {
    const found = [];
    for (let h = proofs.heading[i]; h > 0 && found.length < NEARBY_TREES; ) {
      h = proofs.heading[h - 1];
      found.push(h);
    }
    return found.filter((h) => !folded[h] && !row(h).querySelector(".proof"));
  }

  function choose(i, block) {
    if (chosen >= 0) {
      row(chosen).classList.remove("chosen");
      row(chosen).querySelector(".inference").remove();
      const h = proofs.heading[chosen];
      if (asTree && h !== proofs.heading[i] && !folded[h]) proofs.draw(h, i);
    }
    chosen = i;
    for (let k = i; parent[k] >= 0; k = parent[k]) if (asTree || !beside[k]) folded[parent[k]] = 0;
    refresh();
    // The rows around it take their true heights first, so that it stays where it is scrolled to.
    for (const k of [i - CHUNK, i + CHUNK]) if (k >= 0 && k < id.length) row(k);
    row(i).classList.add("chosen");
    row(i).querySelector("p").after(inference(i));
    // The trees before it are drawn first, for the same reason.
    if (asTree) for (const h of headingsBefore(i)) proofs.draw(h, i);
    (asTree ? proofs.show(i) : row(i)).scrollIntoView({ block });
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
    if (asTree && !folded[proofs.heading[i]]) proofs.draw(proofs.heading[i], chosen);
  }

  // Each is drawn again when it comes into view.
  function forgetTrees() {
    tree.querySelectorAll(".proof").forEach((proof) => proof.remove());
    undrawn.disconnect();
    refresh();
  }

  function setView(view) {
    asTree = view === "tree";
    document.documentElement.classList.toggle("as-tree", asTree);
    document.getElementById("as-tree").setAttribute("aria-pressed", asTree);
    document.getElementById("as-outline").setAttribute("aria-pressed", !asTree);
    forgetTrees();
    if (chosen >= 0) choose(chosen, "center");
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
    const element = target.closest(".row"), step = target.closest("button.label")?.closest(".step");
    if (step) fold(+step.dataset.row, !folded[step.dataset.row]);
    if (!element || step || target.closest("a, dl, .inference, .proof")) return;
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

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a");
    if (link?.matches(".conclusion")) {
      event.preventDefault(); // it is in view, and should stay where it is
      go(+link.parentElement.dataset.row);
    } else if (link?.hash === location.hash) followAnchor(); // no hashchange will come
  });
  document.addEventListener("keydown", (event) => {
    const isPlain = !(event.altKey || event.ctrlKey || event.metaKey || event.shiftKey);
    if (chosen < 0 || !isPlain) return;
    if (asTree && event.key === "Enter" && event.target === document.body) fold(chosen, !folded[chosen]);
    if (!Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    if (asTree) go(proofs.neighbour(chosen, event.key) ?? chosen);
    else keys[event.key]();
  });
  addEventListener("hashchange", followAnchor);

  const nearby = new IntersectionObserver(
    (entries) => entries.forEach((e) => e.isIntersecting && unpack(chunks.indexOf(e.target))),
    { root: main, rootMargin: "1000px" },
  );
  const undrawn = new IntersectionObserver(
    (entries) => entries.forEach(({ isIntersecting, target }) => {
      if (!isIntersecting) return;
      undrawn.unobserve(target);
      if (asTree && !target.querySelector(".proof")) drawIfOpen(indexOfRow(target));
    }),
    { root: main, rootMargin: "300px" },
  );
  const drawIfOpen = (h) => folded[h] || proofs.draw(h, chosen);
  const drawAll = (selector) => tree.querySelectorAll(selector).forEach((e) => drawIfOpen(indexOfRow(e)));
  if (id.length === 0) return;
  chunks.forEach((chunk, c) => isPacked(c) && nearby.observe(chunk));
  for (const [name, value] of [["fold", 1], ["unfold", 0]]) {
    document.getElementById(name).addEventListener("click", () => {
      folded.fill(value);
      forgetTrees();
    });
  }
  for (const view of ["outline", "tree"]) {
    document.getElementById(`as-${view}`).addEventListener("click", () => setView(view));
  }
  let width = tree.clientWidth;
  addEventListener("resize", () => {
    if (asTree && width !== tree.clientWidth) drawAll("section:has(.proof)");
    width = tree.clientWidth;
  });
  addEventListener("beforeprint", () => asTree && drawAll("section"));
  document.getElementById("tools").hidden = false;
  document.documentElement.classList.add("scripted");
  outline.folded.forEach((i) => (folded[i] = 1));
  setView(outline.view);
  followAnchor();
})();
