// Joins the parts: which node is selected, which view is shown, and what keys and clicks do.
(() => {
  const data = JSON.parse(document.getElementById("outline").textContent);
  const scroller = document.querySelector("main");
  const rows = rowList(data, scroller), address = pageAddress(data, scroller);
  const source = sourcePane(data, (i) => go(i));
  const views = { outline: outlineView(rows), tree: treeView(rows, scroller) };
  let view = views[data.view], chosen = -1;
  let resumeAt = -1; // where the arrow keys go on, after a fold has hidden the selected node
  let place = null; // a node in sight, and how far down the pane it stands, from 0 to 1

  function depthOf(element) {
    const pane = scroller.getBoundingClientRect();
    return (element.getBoundingClientRect().top - pane.top) / pane.height;
  }

  const isInSight = (link) => link?.offsetParent && depthOf(link) >= 0 && depthOf(link) < 1;

  function firstInSight() {
    const top = scroller.getBoundingClientRect().top;
    const chunks = rows.chunks.filter((chunk) => chunk.getBoundingClientRect().bottom > top);
    const links = chunks.slice(0, 2).flatMap((chunk) => [...chunk.querySelectorAll(view.selector)]);
    const link = links.find(isInSight);
    return link ? view.indexOf(link) : -1;
  }

  const placeOf = (i) => ({ node: i, depth: depthOf(view.linkOf(i)) });

  function notePlace() {
    const i = chosen >= 0 && isInSight(view.linkOf(chosen)) ? chosen : firstInSight();
    place = i < 0 ? null : placeOf(i);
  }

  function returnTo({ node, depth }) {
    if (!view.linkOf(node)?.offsetParent) view.reveal(node);
    const link = view.linkOf(node), lowest = 1 - link.offsetHeight / scroller.clientHeight;
    const wanted = Math.max(0, Math.min(depth, lowest));
    scroller.scrollTop += (depthOf(link) - wanted) * scroller.clientHeight;
  }

  const focusChosen = () => chosen >= 0 && view.linkOf(chosen)?.focus({ preventScroll: true });
  const writeAddress = (method) => address.write(chosen < 0 ? "#" : rows.href(chosen), view.name, method);

  // Selects a node, or none for -1, and does not scroll.
  function select(i) {
    view.select(i, chosen);
    chosen = i;
    source.mark(i);
    if (i >= 0) view.reveal(i);
    focusChosen();
  }

  function scrollToChosen(block) {
    const link = view.linkOf(chosen);
    (link.closest("div.row") ?? link).scrollIntoView({ block });
    notePlace();
  }

  function go(i) {
    const before = isInSight(view.linkOf(i)) && placeOf(i);
    select(i);
    if (before) returnTo(before);
    scrollToChosen("nearest");
    writeAddress();
  }

  // A fold that hides the selected node takes the selection, unless it is a whole derivation's.
  function keepSelectionInSight() {
    const around = chosen < 0 ? -1 : rows.foldAround(chosen);
    if (around < 0) return;
    resumeAt = chosen;
    select(rows.id[around] === null ? -1 : around);
    writeAddress();
  }

  function fold(i, value = !rows.folded[i]) {
    const before = isInSight(rows.id[i] === null ? null : view.linkOf(i)) && placeOf(i);
    const hadLabelFocus = document.activeElement.matches("button.label");
    rows.folded[i] = value;
    keepSelectionInSight();
    view.redraw(i);
    if (before) returnTo(before);
    if (hadLabelFocus) view.linkOf(i).previousSibling.firstChild.focus({ preventScroll: true });
    else if (i === chosen || document.activeElement === document.body) focusChosen();
    notePlace();
  }

  function foldAll(value) {
    const before = place;
    rows.folded.fill(value);
    keepSelectionInSight();
    views.tree.forget();
    rows.refresh();
    select(chosen);
    if (before && !value) returnTo(before);
    notePlace();
  }

  function setView(name) {
    const before = place, selected = chosen;
    select(-1);
    view = views[name];
    rows.onlyHeadings = view === views.tree;
    document.documentElement.classList.toggle("as-tree", rows.onlyHeadings);
    for (const other in views) document.getElementById(`as-${other}`).setAttribute("aria-pressed", other === name);
    views.tree.forget();
    rows.refresh();
    select(selected);
    if (before) returnTo(before);
    focusChosen();
    notePlace();
  }

  function switchView(name) {
    setView(name);
    writeAddress();
  }

  function followAddress() {
    const { node, view: name } = address.read(location.hash);
    if (name !== view.name) setView(name);
    select(node);
    if (history.state) scroller.scrollTop = history.state.scrollTop;
    else if (node >= 0) scrollToChosen("center");
  }

  function followLink(link) {
    address.saveScroll();
    select(address.read(link.hash).node);
    scrollToChosen("center");
    writeAddress("pushState");
  }

  function onArrow(key) {
    if (chosen < 0) {
      const i = resumeAt >= 0 ? resumeAt : firstInSight();
      resumeAt = -1;
      if (i >= 0) go(i);
      return i >= 0;
    }
    const action = view.arrow(chosen, key);
    if ("fold" in action) fold(chosen, action.fold);
    else go(action.go);
    return true;
  }

  // Whether the key was ours.
  function onKey({ key, target }) {
    if (key === "v") {
      switchView(view === views.tree ? "outline" : "tree");
      return true;
    }
    if (key === "Enter" && chosen >= 0 && [document.body, view.linkOf(chosen)].includes(target)) {
      fold(chosen);
      return true;
    }
    return key.startsWith("Arrow") && !target.closest("aside") && onArrow(key);
  }

  function onClick(event) {
    const { target } = event, link = target.closest("a"), row = target.closest(".row");
    if (link) {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return; // for another tab or window
      event.preventDefault();
      if (link.matches(view.selector)) go(view.indexOf(link));
      else followLink(link);
    } else if (target.closest("button.label")) {
      fold(+target.closest(".step").dataset.row);
    } else if (row && !target.closest("dl, .inference, .proof")) {
      const i = rows.indexOf(row);
      if (target.closest("button") || rows.id[i] === null) fold(i);
      else if (getSelection().isCollapsed) go(i);
    }
  }

  let width = 0;
  function onResize() {
    if (view === views.tree && width !== scroller.clientWidth) {
      const hadFocus = document.activeElement.matches(view.selector);
      view.refit();
      if (hadFocus) focusChosen();
    }
    width = scroller.clientWidth;
    if (place) returnTo(place);
  }

  document.documentElement.classList.add("scripted");
  if (rows.id.length === 0) return;
  const buttons = {
    "as-outline": () => switchView("outline"),
    "as-tree": () => switchView("tree"),
    fold: () => foldAll(true),
    unfold: () => foldAll(false),
  };
  for (const name in buttons) document.getElementById(name).addEventListener("click", buttons[name]);
  scroller.addEventListener("click", onClick);
  scroller.addEventListener("scroll", notePlace);
  document.addEventListener("keydown", (event) => {
    const isPlain = !(event.altKey || event.ctrlKey || event.metaKey || event.shiftKey);
    if (isPlain && onKey(event)) event.preventDefault();
  });
  addEventListener("popstate", followAddress);
  addEventListener("resize", onResize);
  addEventListener("beforeprint", () => view === views.tree && view.drawEveryTree());
  data.folded.forEach((i) => (rows.folded[i] = 1));
  setView(data.view);
  width = scroller.clientWidth;
  followAddress();
})();
