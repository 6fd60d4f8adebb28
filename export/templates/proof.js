// Draws a derivation as a proof tree, from its rows. Only the browser knows the widths, so it is
// here that what does not fit is named and drawn below. A deep derivation is drawn a part at a time.
function treeView(rows, scroller) {
  const { id, parent, premises, heading, folded, element: row } = rows;
  const MOST_NODES = 300, MOST_LEVELS = 14, MOST_PREMISES = 60, NEARBY_TREES = 20;
  const CONTEXT = 4; // levels that are drawn under a node that is far from the root
  const GAP = 20, NAME = 64, STAND_IN = 44, ROOMY = 560; // pixels
  let chosen = -1;
  const tops = new Map(); // for a heading, the node that its drawing stands on, if not the root

  const above = (i) => (folded[i] ? [] : premises[i].slice(0, MOST_PREMISES));
  const number = (i) => id[i].split(":").at(-1);

  function nearest(top) {
    const nodes = new Set([top]);
    for (const i of nodes) for (const k of above(i)) if (nodes.size < MOST_NODES) nodes.add(k);
    return nodes;
  }

  function link(i, className, ...children) {
    const element = make("a", className, ...children);
    element.href = rows.href(i);
    return element;
  }

  const nameOf = (i) => [make("var", "", "𝒟"), make("sub", "", number(i))];

  // A step with a message under the tree and that message carry the same number.
  const hasMessage = (i) => row(i).querySelector(".fault:not(.said)") !== null;
  const tag = (i) => make("span", "tag", number(i));

  function inference(i) {
    const copies = (selector) => [...row(i).querySelectorAll(selector)].map((e) => e.cloneNode(true));
    const label = make(premises[i].length ? "button" : "span", "label", ...copies("p > .rule, p > i"));
    if (hasMessage(i)) label.append(tag(i));
    if (premises[i].length) label.setAttribute("aria-expanded", !folded[i]);
    const judgement = link(i, "conclusion", ...copies("p > .j"));
    judgement.title = `node ${id[i]}`;
    const top = make("div", "above"), hasBar = label.children.length > 0;
    const element = make("div", "step", top, make("div", hasBar ? "stroke" : "", label), judgement);
    element.dataset.row = i;
    element.dataset.sign = row(i).dataset.sign ?? "";
    return { element, top, label, judgement };
  }

  // The width of a tree without the names of rules that stick out on its right, and theirs.
  // A conclusion that is too long for the room wraps.
  function extent(i, steps, inline, room) {
    const step = steps.get(i);
    let span = 0, beyond = 0;
    for (const k of above(i)) {
      const [own, label] = inline.has(k) ? extent(k, steps, inline, room) : [STAND_IN, 0];
      span += (span && beyond + GAP) + own;
      beyond = label;
    }
    step.beyond = Math.max(step.beside, beyond);
    return [Math.max(Math.min(step.width, room - step.beyond), span), step.beyond];
  }

  // The nodes of a subtree with their levels, or null if it is too high or not all drawn.
  function whole(top, first, steps) {
    const levels = new Map([[top, first]]);
    for (const [i, level] of levels) {
      if (level > MOST_LEVELS || !steps.has(i)) return null;
      for (const k of above(i)) levels.set(k, level + 1);
    }
    return levels;
  }

  // From the conclusion upwards, a premise joins the piece whole if there is room. If not, it is
  // named if it can then stand whole, and else it joins with names for its own premises.
  function fit(top, steps, room) {
    let inline = new Map([[top, 1]]);
    const fits = (root, nodes) => extent(root, steps, nodes, room).reduce((a, b) => a + b) <= room;
    const todo = [top];
    for (const i of todo) {
      const level = inline.get(i) + 1;
      for (const k of level <= MOST_LEVELS ? above(i).filter((k) => steps.has(k)) : []) {
        const subtree = whole(k, level, steps), alone = subtree ?? whole(k, 1, steps);
        if (subtree && fits(top, new Map([...inline, ...subtree]))) inline = new Map([...inline, ...subtree]);
        else if (alone && fits(k, alone)) continue;
        else if (fits(top, inline.set(k, level))) todo.push(k);
        else inline.delete(k);
      }
    }
    fits(top, inline); // each step keeps what sticks out of it
    return inline;
  }

  function assemble(inline, steps, named) {
    for (const i of [...inline.keys()].sort((a, b) => a - b)) {
      const { top } = steps.get(i), left = premises[i].length - above(i).length;
      for (const k of above(i)) {
        top.append(inline.has(k) ? steps.get(k).element : link(k, "stand-in", ...nameOf(k)));
        if (!inline.has(k) && steps.has(k)) named.push(k);
        if (inline.has(k) && k !== premises[i].at(-1)) top.lastChild.style.marginRight = `${steps.get(k).beyond}px`;
      }
      if (left || row(i).querySelector(".cut")) top.append(make("span", "elided", above(i).length ? "⋯" : "⋮"));
    }
  }

  function remarks(inline) {
    return [...inline.keys()].sort((a, b) => a - b).flatMap((i) => {
      const wanted = i === chosen ? ".fault, dl" : ".fault:not(.said)";
      const copies = [...row(i).querySelectorAll(wanted)].map((e) => e.cloneNode(true));
      if (hasMessage(i)) copies[0].prepend(link(i, "", tag(i)), " ");
      return copies;
    });
  }

  function draw(h) {
    if (folded[h]) return;
    const first = tops.get(h) ?? h + 1, proof = make("div", "proof");
    row(h).querySelector(".proof")?.remove();
    row(h).append(proof);
    const room = proof.clientWidth, isNarrow = room < ROOMY;
    proof.classList.toggle("narrow", isNarrow);
    const steps = new Map([...nearest(first)].map((i) => [i, inference(i)]));
    proof.append(...[...steps.values()].map((step) => step.element));
    for (const step of steps.values()) {
      const label = Math.ceil(step.label.getBoundingClientRect().width);
      step.beside = isNarrow ? 0 : label;
      step.width = Math.max(Math.ceil(step.judgement.getBoundingClientRect().width), isNarrow ? label + 12 : 0);
    }
    proof.replaceChildren();
    if (first !== h + 1) {
      const [down, root] = [link(parent[first], "", `node ${number(parent[first])}`), link(h + 1, "", "the root")];
      proof.append(make("p", "part", "This is the part above ", down, ". Go to ", root, "."));
    }
    const named = [first];
    for (const top of named) {
      const name = top === h + 1 ? [] : [make("span", "named", ...nameOf(top), " =")];
      const inline = fit(top, steps, room - (name.length && !isNarrow ? NAME : 0));
      assemble(inline, steps, named);
      steps.get(top).element.style.marginRight = `${steps.get(top).beyond}px`;
      proof.append(make("div", "piece", ...name, steps.get(top).element), ...remarks(inline));
    }
    steps.get(chosen)?.element.classList.add("chosen");
  }

  // Draws the part that has the node. The trees before it are drawn first, so that it stays where
  // it is scrolled to.
  function reveal(i) {
    rows.reveal(i);
    const h = heading[i], below = [i];
    for (let k = h, left = NEARBY_TREES; k > 0 && left > 0; left--) {
      k = heading[k - 1];
      if (!row(k).querySelector(".proof")) draw(k);
    }
    while (below.length <= CONTEXT && parent[below[0]] !== h) below.unshift(parent[below[0]]);
    tops.set(h, [h + 1, tops.get(h) ?? h + 1, ...below].find((top) => nearest(top).has(i)));
    draw(h);
  }

  const undrawn = new IntersectionObserver(
    (entries) => entries.forEach(({ isIntersecting, target }) => {
      if (!isIntersecting) return;
      undrawn.unobserve(target);
      if (rows.onlyHeadings && !target.querySelector(".proof")) draw(rows.indexOf(target));
    }),
    { root: scroller, rootMargin: "300px" },
  );
  rows.onOpenHeading = (element) => rows.onlyHeadings && undrawn.observe(element);
  const drawAll = (selector) => scroller.querySelectorAll(selector).forEach((e) => draw(rows.indexOf(e)));

  return {
    name: "tree",
    selector: ".conclusion",
    linkOf: (i) => row(heading[i]).querySelector(`.step[data-row="${i}"] > .conclusion`),
    indexOf: (conclusion) => +conclusion.parentElement.dataset.row,
    reveal,
    refit: () => drawAll("section:has(.proof)"),
    drawEveryTree: () => drawAll("section"),

    // Each is drawn again when it comes into view.
    forget() {
      scroller.querySelectorAll(".proof").forEach((proof) => proof.remove());
      undrawn.disconnect();
    },

    redraw(i) {
      rows.refresh();
      draw(heading[i]);
    },

    select(i, previous) {
      chosen = i;
      if (previous >= 0 && heading[previous] !== heading[i]) draw(heading[previous]);
    },

    // An arrow key leads where the picture suggests.
    arrow(i, key) {
      const siblings = premises[parent[i]], at = siblings.indexOf(i);
      const targets = {
        ArrowUp: premises[i][0],
        ArrowDown: id[parent[i]] === null ? i : parent[i],
        ArrowLeft: siblings[at - 1],
        ArrowRight: siblings[at + 1],
      };
      return { go: targets[key] ?? i };
    },
  };
}
