// Reports the passage selected in the article beside it, and scrolls to the place that is asked for.
// The server counts code points, and the browser UTF-16 units.

const length = (text) => [...text].length;

export function mount(node, send) {
  const scroller = node.parentElement;
  const article = scroller.querySelector("article");
  let props = {};
  let pressed = false;
  let timer;

  function offsetOf(container, offset) {
    const range = document.createRange();
    range.selectNodeContents(article);
    const side = range.comparePoint(container, offset);
    if (side < 0) return props.start;
    if (side === 0) range.setEnd(container, offset);
    return props.start + length(range.toString());
  }

  function pointAt(offset) {
    const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
    let left = offset - props.start;
    while (walker.nextNode()) {
      const letters = [...walker.currentNode.data];
      if (left < letters.length) return [walker.currentNode, letters.slice(0, left).join("").length];
      left -= letters.length;
    }
    return [article, article.childNodes.length];
  }

  function rangeOf(start, end) {
    const range = document.createRange();
    range.setStart(...pointAt(start));
    range.setEnd(...pointAt(end));
    return range;
  }

  function report() {
    if (!node.isConnected) return listening.abort();
    const selection = getSelection();
    if (pressed || selection.isCollapsed || !article.contains(selection.anchorNode)) return;
    const range = selection.getRangeAt(0);
    const passage = [offsetOf(range.startContainer, range.startOffset), offsetOf(range.endContainer, range.endOffset)];
    if (String(passage) !== String(props.passage)) send("pick", { start: passage[0], end: passage[1] });
  }

  const listening = new AbortController();
  const listen = (name, handler) => document.addEventListener(name, handler, { signal: listening.signal });
  listen("pointerdown", () => (pressed = true));
  for (const name of ["pointerup", "pointercancel"]) {
    listen(name, () => {
      pressed = false;
      report();
    });
  }
  listen("selectionchange", () => {
    clearTimeout(timer);
    timer = setTimeout(report, 250);
  });

  return (fresh) => {
    const old = props;
    props = fresh;
    // The browser's own selection goes when the menu of topics is opened, so it is drawn again.
    if (props.passage) CSS.highlights?.set("passage", new Highlight(rangeOf(...props.passage)));
    else CSS.highlights?.delete("passage");
    if (old.passage && !props.passage) getSelection().removeAllRanges();
    if (props.jumps === old.jumps) return;
    requestAnimationFrame(() => {
      const below = rangeOf(props.at, props.at + 1).getBoundingClientRect().top - scroller.getBoundingClientRect().top;
      scroller.scrollTop = props.at === props.start ? 0 : scroller.scrollTop + below - scroller.clientHeight / 3;
    });
  };
}
