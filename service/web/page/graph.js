// Draws a neighbourhood with Cytoscape.js, and keeps routers in their places as it changes.
import { counted, signed } from "./dom.js";
import { dress } from "./look.js";

/** @param {MapNode} node */
function labelOf(node) {
  const name = node.name || node.id;
  const more = node.spokes === node.hidden ? counted(node.spokes, "spoke") : `${node.hidden.toLocaleString("en")} more`;
  return (name.length > 28 ? `${name.slice(0, 27)}…` : name) + (node.hidden > 0 ? `\n+${more}` : "");
}

/**
 * @param {Neighborhood} map
 * @returns {cytoscape.ElementDefinition[]}
 */
function elementsOf(map) {
  const several = new Set(map.nodes.flatMap((node) => node.areas)).size > 1;
  const home = (/** @type {MapNode} */ node) =>
    several && node.areas.length === 1 ? `area ${node.areas[0]}` : undefined;
  const areas = [...new Set(map.nodes.map(home))].flatMap((id) =>
    id ? [{ data: { id, label: id }, classes: "area" }] : [],
  );
  const nodes = map.nodes.map((node) => ({
    data: { id: node.id, parent: home(node), label: labelOf(node), node },
    classes: Object.entries({
      lan: node.lan,
      unknown: !node.known,
      border: node.areas.length > 1,
      folding: node.hidden > 0,
    })
      .flatMap(([name, on]) => (on ? [name] : []))
      .join(" "),
  }));
  const links = map.links.map((link, place) => {
    const notes = [link.state === "up" ? "" : signed(link.state), link.twins > 0 ? `+${link.twins} parallel` : ""];
    const [cost, back] = [String(link.cost), String(link.back || "")];
    return {
      data: {
        id: `link ${place}`,
        source: link.from,
        target: link.to,
        state: link.state,
        label: notes.join(" ").trim(),
        cost,
        back,
        link,
      },
    };
  });
  return [...areas, ...nodes, ...links];
}

/**
 * Which way a hop goes over a link: 1 from its first end, -1 towards it, and 0 if it is not the hop's.
 * @param {MapLink} link
 * @param {Hop} hop
 */
function direction(link, hop) {
  const fits = (/** @type {string | null} */ local) =>
    local === null || hop.local === null || local === String(hop.local);
  if (link.from === hop.from && link.to === (hop.lan ?? hop.to) && fits(link.local)) return 1;
  return link.from === hop.to && link.to === (hop.lan ?? hop.from) && (hop.lan || fits(link.far_local)) ? -1 : 0;
}

export class Graph {
  #graph;
  /** @type {{before: Hop[], after: Hop[]}} */
  #paths = { before: [], after: [] };
  /** @type {string | undefined} A node's ID, or a link's target. */
  #picked;

  /**
   * @param {HTMLElement} container
   * @param {{node: (node: MapNode) => unknown, link: (link: MapLink) => unknown}} tapped
   */
  constructor(container, tapped) {
    const graph = (this.#graph = cytoscape({
      container,
      autounselectify: true,
      boxSelectionEnabled: false,
      minZoom: 0.01,
      maxZoom: 20,
    }));
    graph.on("tap", "node[node]", (event) => tapped.node(event.target.data("node")));
    graph.on("tap", "edge", (event) => tapped.link(event.target.data("link")));
    let timer = 0;
    graph.on("viewport dragfree resize", () => {
      clearTimeout(timer);
      timer = setTimeout(() => dress(graph), 120);
    });
  }

  /**
   * @param {Neighborhood} map
   * @param {boolean} afresh Forget where routers were.
   */
  show(map, afresh) {
    const graph = this.#graph;
    const places = new Map(afresh ? [] : graph.nodes("[node]").map((node) => [node.id(), { ...node.position() }]));
    graph.resize().elements().remove();
    graph.add(elementsOf(map));
    const nodes = graph.nodes("[node]");
    const kept = nodes.filter((node) => places.has(node.id()));
    kept.positions((node) => /** @type {cytoscape.Position} */ (places.get(node.id())));
    if (kept.length < nodes.length) this.#arrange(kept.length > 0.8 * nodes.length ? kept : undefined);
    this.#mark();
  }

  /** @param {cytoscape.NodeCollection} [kept] Those that have places to start from. */
  #arrange(kept) {
    const graph = this.#graph;
    graph.style([]);
    graph
      .nodes("[node]")
      .difference(kept ?? "*")
      .forEach((node, place) => {
        const { x, y } = node
          .neighborhood("node")
          .intersection(kept ?? "*")
          .nodes()[0]
          ?.position() ?? { x: 0, y: 0 };
        node.position({ x: x + 90 * Math.cos(place), y: y + 90 * Math.sin(place) });
      });
    const options = {
      name: "fcose",
      quality: "proof",
      animate: false,
      randomize: !kept,
      idealEdgeLength: 130,
      nodeRepulsion: 40000,
      numIter: 1500,
      tilingPaddingHorizontal: 100,
      tilingPaddingVertical: 60,
      fit: false,
    };
    graph.layout(options).run();
    // A screen is wider than it is tall.
    const { w, h } = graph.nodes("[node]").boundingBox();
    const stretch = Math.min(2.5, Math.max(0.6, (1.1 * graph.width()) / graph.height() / (w / h)));
    graph.nodes("[node]").positions((node) => ({ x: node.position("x") * stretch, y: node.position("y") }));
    this.fit();
  }

  /** @param {string[]} [ids] Default: all. */
  fit(ids) {
    const graph = this.#graph;
    const some = ids ? graph.nodes().filter((node) => ids.includes(node.id())) : graph.collection();
    const nodes = some.empty() ? graph.nodes("[node]") : some.length > 2 ? some : some.closedNeighborhood().nodes();
    const { x1, y1, w, h } = nodes.boundingBox({ includeLabels: false });
    const zoom = Math.min(1.6, (graph.width() - 130) / w, (graph.height() - 110) / h);
    graph.viewport({
      zoom,
      pan: { x: graph.width() / 2 - zoom * (x1 + w / 2), y: graph.height() / 2 - zoom * (y1 + h / 2) },
    });
    dress(graph);
  }

  /** @param {string} [name] A node's ID, or a link's target. */
  pick(name) {
    this.#picked = name;
    this.#mark();
  }

  /**
   * @param {Hop[]} before
   * @param {Hop[]} after
   */
  trace(before, after) {
    this.#paths = { before, after };
    this.#mark();
  }

  #mark() {
    const graph = this.#graph;
    const { before, after } = this.#paths;
    const onPath = new Set([...before, ...after].flatMap((hop) => [hop.from, hop.to]));
    graph.batch(() => {
      graph
        .nodes()
        .forEach(
          (node) =>
            void node.toggleClass("on-path", onPath.has(node.id())).toggleClass("picked", node.id() === this.#picked),
        );
      graph.edges().forEach((edge) => {
        const link = edge.data("link");
        const way = (/** @type {Hop[]} */ hops) => hops.map((hop) => direction(link, hop)).find(Boolean) ?? 0;
        edge.toggleClass("before", way(before) !== 0).toggleClass("after", way(after) !== 0);
        edge.toggleClass("backward", way(after) < 0).toggleClass("picked", link.target === this.#picked);
      });
    });
    dress(graph);
  }
}
