// Which part of which network is on the screen.
import { get, turns } from "./api.js";
import { byId, counted, make } from "./dom.js";

/** These limits keep the lists of names short enough for a URL. */
const MOST_IN_FOCUS = 250,
  MOST_OPEN = 40;

/** @param {Domain} domain */
const nameOf = (domain) => `${domain.protocol}, instance ${domain.instance}`;

/** @param {Neighborhood} map */
function describe(map) {
  const areas = new Set(map.nodes.flatMap((node) => node.areas));
  const shown = map.nodes.filter((node) => !node.lan).length;
  const parts = [counted(map.routers, "router"), counted(map.link_count, "link")];
  if (areas.size === 1) parts.push(`area ${[...areas][0]}`);
  if (!map.whole) parts.push(`showing ${shown}: search to go elsewhere`);
  if (map.domain_count > map.domains.length) parts.push(`one of ${counted(map.domain_count, "domain")}`);
  byId("summary").textContent = parts.join(" · ");

  const list = /** @type {HTMLSelectElement} */ (byId("domain"));
  const domains = new Map([...map.domains, map].map((item) => [nameOf(item), `${item.instance} ${item.protocol}`]));
  if (list.length !== domains.size || !domains.has(list.selectedOptions[0]?.text))
    list.replaceChildren(...[...domains].map(([name, value]) => new Option(name, value)));
  list.value = domains.get(nameOf(map)) ?? "";
  list.hidden = domains.size < 2;
}

export class View {
  /** @type {Partial<Domain>} */
  domain = {};
  /** @type {Neighborhood | undefined} */
  map;
  /** @type {string[]} */
  #focus = [];
  /** @type {string[]} */
  #open = [];
  #afresh = false;
  #turn = turns();

  /** @param {import("./graph.js").Graph} graph */
  constructor(graph) {
    this.graph = graph;
  }

  /** @param {string} id */
  node(id) {
    return this.map?.nodes.find((node) => node.id === id);
  }

  /** @param {string} id */
  name(id) {
    return this.node(id)?.name || id;
  }

  async load() {
    const current = this.#turn();
    const { body, warning } = await get("map", {
      ...this.domain,
      metrics: "advertised",
      focus: this.#focus,
      open: this.#open,
    });
    if (!current()) return;
    /** @type {Neighborhood} */
    const map = body;
    const warnings = [...(warning ? [warning] : []), ...map.warnings];
    byId("warnings").replaceChildren(...warnings.map((text) => make("li", text)));
    if (JSON.stringify(map) === JSON.stringify(this.map) && !this.#afresh) return;
    this.map = map;
    this.domain = { instance: map.instance, protocol: map.protocol };
    describe(map);
    this.graph.show(map, this.#afresh);
    this.#afresh = false;
  }

  /** @param {Domain} domain */
  enter({ instance, protocol }) {
    if (instance === this.domain.instance && protocol === this.domain.protocol) return;
    this.domain = { instance, protocol };
    this.#open = [];
    this.#afresh = true;
    this.graph.trace([], []);
  }

  /**
   * Brings these routers and LANs onto the screen. With none, it gives the overview.
   * @param {string[]} ids
   */
  async go(ids) {
    this.#focus = [...new Set(ids)].slice(0, MOST_IN_FOCUS);
    if (ids.length === 0 || !this.map?.whole) this.#open = [];
    await this.load();
    const roomy = !this.map?.whole || this.map.nodes.length <= 60;
    this.graph.fit(roomy ? undefined : ids);
  }

  /** @param {string} id */
  unfold(id) {
    this.#open = [...this.#open, id].slice(-MOST_OPEN);
    return this.load();
  }
}
