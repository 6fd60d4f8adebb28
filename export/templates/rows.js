"use strict";

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

// The flat list of rows: one for each derivation's heading, and one for each node, in pre-order.
// Rows come in chunks. In a large page a chunk stays text until it is near the screen.
function rowList({ id, parent, beside, chunk: CHUNK }, scroller) {
  const ROW_HEIGHT = 28; // pixels, for a chunk that is still text
  const chunks = [...document.getElementById("tree").children];
  const folded = new Uint8Array(id.length), hidden = new Uint8Array(id.length);
  const premises = id.map(() => []), heading = [];
  parent.forEach((p, i) => {
    heading[i] = p < 0 ? i : heading[p];
    if (p >= 0) premises[p].push(i);
  });
  const isPacked = (c) => chunks[c].firstElementChild.tagName === "SCRIPT";
  const nearby = new IntersectionObserver(
    (entries) => entries.forEach((e) => e.isIntersecting && unpack(chunks.indexOf(e.target))),
    { root: scroller, rootMargin: "1000px" },
  );
  chunks.forEach((chunk, c) => isPacked(c) && nearby.observe(chunk));

  function unpack(c) {
    if (!isPacked(c)) return;
    chunks[c].innerHTML = chunks[c].firstElementChild.textContent;
    chunks[c].style.height = "";
    nearby.unobserve(chunks[c]);
    paint(c);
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
      if (id[first + k] === null && !folded[first + k]) rows.onOpenHeading(element);
    });
  }

  const rows = {
    id, parent, premises, heading, folded, hidden, chunks,
    onlyHeadings: false, // as when the nodes are drawn as proof trees
    onOpenHeading() {},

    element(i) {
      const c = Math.floor(i / CHUNK);
      unpack(c);
      return chunks[c].children[i % CHUNK];
    },

    indexOf(element) {
      const chunk = element.parentElement;
      return chunks.indexOf(chunk) * CHUNK + [...chunk.children].indexOf(element);
    },

    href: (i) => rows.element(i).querySelector(".at").getAttribute("href"),

    // In the outline, the rest of a block stands beside its parent, and does not fold with it.
    foldsWithParent: (i) => rows.onlyHeadings || !beside[i],

    // The outermost fold that hides a node, or -1.
    foldAround(i) {
      let found = -1;
      for (let k = i; parent[k] >= 0; k = parent[k]) {
        if (rows.foldsWithParent(k) && folded[parent[k]]) found = parent[k];
      }
      return found;
    },

    // Also gives the rows around it their true heights, so that it stays where it is scrolled to.
    reveal(i) {
      for (let k = i; parent[k] >= 0; k = parent[k]) if (rows.foldsWithParent(k)) folded[parent[k]] = 0;
      rows.refresh();
      for (const k of [i - CHUNK, i + CHUNK]) if (k >= 0 && k < id.length) rows.element(k);
    },

    refresh() {
      parent.forEach((p, i) => {
        hidden[i] = p >= 0 && (rows.onlyHeadings || hidden[p] || (folded[p] && !beside[i]));
      });
      chunks.forEach((_, c) => paint(c));
    },
  };
  return rows;
}
