// The page's address: `#A.mix:7` names a node. `/tree` or `/outline` follows it where the view is
// not the one that the page opens in.
function pageAddress({ id, view: firstView }, scroller) {
  const indexOf = new Map(id.map((address, i) => [address, i]));
  const notice = document.getElementById("notice");

  function decoded(text) {
    try {
      return decodeURIComponent(text);
    } catch {
      return text; // it names no node, and is reported as it stands
    }
  }

  return {
    // The node is -1 if none is named. An unknown one is reported on the page.
    read(hash) {
      const [, name, view] = /^#?(.*?)(?:\/(tree|outline))?$/s.exec(decoded(hash));
      notice.hidden = name === "" || indexOf.has(name);
      notice.textContent = `This page has no step at the address “${name}”.`;
      return { node: indexOf.get(name) ?? -1, view: view ?? firstView };
    },

    write(anchor, view, method = "replaceState") {
      const hash = anchor + (view === firstView ? "" : `/${view}`);
      history[method](null, "", hash === "#" ? location.href.split("#")[0] : hash);
      notice.hidden = true;
    },

    // A browser restores the scrolling of the window only, so ours goes in the history.
    saveScroll: () => history.replaceState({ scrollTop: scroller.scrollTop }, ""),
  };
}
