// How the map looks. Marks and text keep their size on the screen, and labels that would collide are left out.

/** @param {string} name */
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/**
 * @param {number} zoom
 * @param {number} mark A router's width in pixels.
 * @returns {any[]}
 */
function styles(zoom, mark) {
  const px = (/** @type {number} */ size) => size / zoom;
  const sized = (/** @type {number} */ width, height = width) => ({ width: px(width), height: px(height) });
  const rule = (/** @type {string} */ selector, /** @type {object} */ style) => ({ selector, style });
  const shut = (/** @type {string} */ state, /** @type {number[]} */ dashes) =>
    rule(`edge[state = "${state}"]`, {
      "line-color": colour(state),
      color: colour(state),
      "line-style": dashes.length > 0 ? "dashed" : "solid",
      width: px(3.5),
      "line-dash-pattern": dashes.length > 0 ? dashes.map(px) : [1, 1],
      "z-index": 2,
    });
  const glow = (/** @type {string} */ name, /** @type {number} */ size) => ({
    "underlay-color": colour(name),
    "underlay-opacity": 0.4,
    "underlay-padding": px(size),
    "z-index": 3,
  });
  return [
    rule("node, edge", {
      color: colour("ink"),
      "font-family": "system-ui, sans-serif",
      "font-size": px(12),
      "text-background-color": "white",
      "text-background-opacity": 0.85,
      "text-background-padding": px(1),
      "text-wrap": "wrap",
      "overlay-opacity": 0,
    }),
    rule("node", { ...sized(mark), "background-color": "#46617d", "text-valign": "bottom", "text-margin-y": px(3) }),
    rule("node.labelled", { label: "data(label)", "z-index": 2 }),
    rule("node.border", { ...sized(1.5 * mark), shape: "diamond" }),
    rule("node.lan", {
      ...sized(1.4 * mark, 0.6 * mark),
      shape: "rectangle",
      "background-color": "#9aa7b4",
      color: colour("faint"),
    }),
    rule("node.unknown", {
      "background-color": "white",
      "border-width": px(2),
      "border-style": "dashed",
      "border-color": "#46617d",
    }),
    rule("node.folding", { "outline-width": px(2), "outline-offset": px(3), "outline-color": "#9aa7b4" }),
    rule("node.area", {
      label: "data(label)",
      shape: "round-rectangle",
      "background-color": "#dfe8f1",
      "background-opacity": 0.4,
      "border-width": px(1),
      "border-color": "#b5c4d3",
      padding: px(24),
      "text-valign": "top",
      "text-margin-y": px(-3),
      color: colour("faint"),
      events: "no",
      "compound-sizing-wrt-labels": "exclude",
    }),
    rule("edge", {
      width: px(mark > 10 ? 1.6 : 1),
      "line-color": mark > 10 ? "#94a1ae" : "#b9c3cc",
      "curve-style": "bezier",
      "control-point-step-size": px(mark > 10 ? 44 : 8),
      "font-size": px(11),
      color: colour("faint"),
    }),
    rule("edge.cost", { "source-label": "data(cost)", "source-text-offset": "data(costOffset)" }),
    rule("edge.back", { "target-label": "data(back)", "target-text-offset": "data(backOffset)" }),
    rule("edge.labelled", { label: "data(label)" }),
    rule('edge[state = "one-way"]', {
      "target-arrow-shape": "vee",
      "arrow-scale": px(1),
      "line-style": "dashed",
      "target-arrow-color": "#94a1ae",
    }),
    shut("drained", [3, 4]),
    shut("last-resort", [11, 5]),
    shut("in-use", []),
    rule("edge.before", glow("before", 7)),
    rule("edge.after", {
      ...glow("accent", 6),
      "mid-target-arrow-shape": "triangle",
      "mid-target-arrow-color": colour("accent"),
      "arrow-scale": px(1.2),
    }),
    rule("edge.after.backward", {
      "mid-target-arrow-shape": "none",
      "mid-source-arrow-shape": "triangle",
      "mid-source-arrow-color": colour("accent"),
    }),
    rule("node.on-path", { "background-color": colour("accent") }),
    rule("node.picked", { "border-width": px(3), "border-color": "black", "font-weight": "bold" }),
    rule("edge.picked", { width: px(5), "font-weight": "bold" }),
  ];
}

/** The places on the screen that text has taken. */
class Space {
  /** @type {number[][]} */
  #taken = [];

  /**
   * Claims the space for a label. Returns false if another label is in the way.
   * @param {string} text
   * @param {cytoscape.Position} centre
   */
  take(text, { x, y }) {
    const lines = text.split("\n");
    const [across, down] = [3.6 * Math.max(...lines.map((line) => line.length)) + 1, 6.5 * lines.length];
    const free = this.#taken.every(
      (box) => Math.abs(box[0] - x) > box[2] + across || Math.abs(box[1] - y) > box[3] + down,
    );
    if (free) this.#taken.push([x, y, across, down]);
    return free;
  }
}

/**
 * Puts each cost on the half of the link that it leaves by, as near to its router as there is room.
 * @param {cytoscape.EdgeSingular} edge
 * @param {cytoscape.Position} middle
 * @param {number} mark
 * @param {Space} space
 */
function placeCosts(edge, middle, mark, space) {
  for (const [end, cost] of /** @type {const} */ ([
    ["source", "cost"],
    ["target", "back"],
  ])) {
    const { x, y } = edge[end]().renderedPosition();
    const half = Math.hypot(middle.x - x, middle.y - y);
    for (let distance = 32; edge.data(cost) && distance < 0.85 * half; distance += 9) {
      const share = distance / half;
      if (!space.take(edge.data(cost), { x: x + (middle.x - x) * share, y: y + (middle.y - y) * share })) continue;
      edge.data(`${cost}Offset`, (distance - mark / 2) / edge.cy().zoom()).addClass(cost);
      break;
    }
  }
}

/**
 * Fits the look to the zoom.
 * @param {cytoscape.Core} graph
 */
export function dress(graph) {
  const visible = (/** @type {cytoscape.Position} */ { x, y }) =>
    x > 0 && y > 0 && x < graph.width() && y < graph.height();
  const nodes = graph.nodes(":childless").filter((node) => visible(node.renderedPosition()));
  const crowded = nodes.length > 150;
  const mark = crowded ? 7 : 16;
  graph.style(styles(graph.zoom(), mark));
  const space = new Space();
  const rank = (/** @type {cytoscape.SingularElementArgument} */ element) =>
    (element.hasClass("picked") ? 1e9 : 0) + (element.is(".on-path, .before, .after") ? 1e8 : 0);
  const weight = (/** @type {cytoscape.NodeSingular} */ node) =>
    rank(node) + node.degree(false) + node.data("node").hidden;
  const edges = graph
    .edges()
    .toArray()
    .filter((edge) => edge.connectedNodes().anySame(nodes))
    .sort((one, other) => rank(other) - rank(one));
  const middles = new Map(edges.map((edge) => [edge, edge.renderedMidpoint()]));
  graph.batch(() => {
    graph.elements().removeClass("labelled cost back");
    nodes
      .nodes()
      .toArray()
      .sort((one, other) => weight(other) - weight(one))
      .forEach((node, place) => {
        const { x, y } = node.renderedPosition();
        const label = node.data("label");
        const wanted = !crowded || place < 45 || rank(node) > 0;
        if (wanted && space.take(label, { x, y: y + mark / 2 + 3 + 7 * label.split("\n").length }))
          node.addClass("labelled");
      });
    for (const [edge, middle] of middles) {
      if (edge.data("label") && (space.take(edge.data("label"), middle) || !crowded)) edge.addClass("labelled");
    }
    for (const [edge, middle] of middles) {
      if (edges.length <= 120 || rank(edge) > 0) placeCosts(edge, middle, mark, space);
    }
  });
}
