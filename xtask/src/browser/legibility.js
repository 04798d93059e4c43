(() => {
  const ancestors = (element) => (element ? [element, ...ancestors(element.parentElement)] : []);
  const luminance = (colour) => colour.match(/[\d.]+/g).slice(0, 3).map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4)
    .reduce((sum, value, at) => sum + value * [0.2126, 0.7152, 0.0722][at], 0.05);
  const faults = document.documentElement.scrollWidth > innerWidth ? ["the page scrolls sideways"] : [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const [node, range] = [walker.currentNode, document.createRange()];
    const element = node.parentElement;
    // A replica's letter lies on its mark, and not on the page.
    if (!node.data.trim() || !element.checkVisibility() || element.closest(".replica, option")) continue;
    range.selectNode(node);
    const { left, right } = range.getBoundingClientRect();
    const frames = ancestors(element).filter((frame) => frame.matches("section") || getComputedStyle(frame).overflowX !== "visible");
    const isCut = frames.map((frame) => frame.getBoundingClientRect()).some((frame) => left < frame.left - 1 || right > frame.right + 1);
    if (isCut || node.data.includes("…") && element.matches(".label")) faults.push(`cut: ${node.data}`);

    const ink = getComputedStyle(element)[element instanceof SVGElement ? "fill" : "color"];
    const paper = ancestors(element).map((it) => getComputedStyle(it).backgroundColor).find((colour) => colour.startsWith("rgb("));
    const contrast = luminance(ink) / luminance(paper);
    if (Math.max(contrast, 1 / contrast) < 4.5) faults.push(`faint: ${node.data}`);
  }
  return faults;
})()
