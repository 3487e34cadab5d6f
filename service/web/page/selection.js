// The panel about the router or link that was picked.
import { button, byId, counted, field, make, row, signed, title } from "./dom.js";
import { preview, showPath } from "./paths.js";

/** @typedef {import("./view.js").View} View */

const MOST_LINKS = 8;

/**
 * @param {View} view
 * @param {MapLink} link
 */
export function pickLink(view, link) {
  view.graph.pick(link.target);
  const rows = [row(view.name(link.from), link.local ?? "", `cost ${link.cost}`)];
  if (link.back !== null) rows.push(row(view.name(link.to), link.far_local ?? "", `cost ${link.back}`));
  const state = make("p", make(`b.${link.state}`, signed(link.state)), link.reason ? `: ${link.reason}` : "");
  byId("selection").replaceChildren(
    make("h2", "Link ", make("span", `in area ${link.area}`)),
    make("table", ...rows),
    link.state === "up" ? "" : state,
    button("Preview shutdown", () => preview(view, link)),
  );
}

/**
 * @param {View} view
 * @param {MapNode} node
 */
export function pickNode(view, node) {
  view.graph.pick(node.id);
  const end = (/** @type {string} */ id) => () => {
    field(id).value = node.id;
    return field("from").value && field("to").value ? showPath(view) : undefined;
  };
  const links = view.map?.links.filter((link) => link.from === node.id || link.to === node.id) ?? [];
  const rows = links.slice(0, MOST_LINKS).map((link) => {
    const [far, cost] = link.from === node.id ? [link.to, link.cost] : [link.from, link.back ?? "-"];
    return row(
      button(view.name(far), () => pickLink(view, link), "button.plain"),
      `cost ${cost}`,
      link.state === "up" ? "" : signed(link.state),
    );
  });
  const facts = [node.known ? `Area ${node.areas.join(", ")}.` : "The database has no LSA of it."];
  if (links.length > MOST_LINKS) facts.push(`${counted(links.length, "link")} on the map.`);
  if (node.hidden > 0) facts.push(`${counted(node.hidden, "neighbour")} folded.`);
  byId("selection").replaceChildren(
    make("h2", title(node)),
    make("p", facts.join(" ")),
    make("table", ...rows),
    ...(node.lan ? [] : [button("Path from here", end("from")), button("Path to here", end("to"))]),
    node.hidden > 0 ? button("Unfold", () => view.unfold(node.id)) : "",
  );
}
