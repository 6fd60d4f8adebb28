// The source pane: it marks a node's text, and finds the node at a click.
function sourcePane({ id, start, end }, onPick) {
  const pane = document.querySelector("aside"), source = document.getElementById("source");
  const marked = document.getElementById("marked"), toggle = document.getElementById("show-source");
  const text = source.textContent;

  function scrollToMark() {
    const view = pane.getBoundingClientRect(), at = marked.querySelector("mark")?.getClientRects()[0];
    if (!at || (view.top <= at.top && at.bottom <= view.bottom)) return;
    pane.scrollTop += at.top - view.top - view.height / 3;
  }

  function smallestAround(at) {
    let best = -1;
    id.forEach((address, i) => {
      const isSmaller = best < 0 || end[i] - start[i] < end[best] - start[best];
      if (address !== null && start[i] <= at && at <= end[i] && isSmaller) best = i;
    });
    return best;
  }

  source.addEventListener("click", () => {
    const selection = getSelection();
    if (!selection.isCollapsed || !source.contains(selection.anchorNode)) return;
    const before = new Range();
    before.setStart(source, 0);
    before.setEnd(selection.anchorNode, selection.anchorOffset);
    const found = smallestAround(before.toString().length);
    if (found >= 0) onPick(found);
  });

  // Only a narrow screen has this button.
  toggle.addEventListener("click", () => {
    toggle.setAttribute("aria-pressed", document.documentElement.classList.toggle("with-source"));
    scrollToMark();
  });
  addEventListener("resize", scrollToMark);

  return {
    mark(i) {
      if (i < 0) return marked.replaceChildren();
      const rest = text.slice(end[i]).split("\n", 1)[0]; // so that the line wraps as the source's does
      const mark = make("mark", "", text.slice(start[i], end[i]));
      marked.replaceChildren(text.slice(0, start[i]), mark, rest);
      scrollToMark();
    },
  };
}
