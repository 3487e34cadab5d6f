// Paths, and the preview of a shutdown.
import { get, turns } from "./api.js";
import { byId, counted, field, make, row, signed } from "./dom.js";
import { find } from "./search.js";

const MOST_ROWS = 40;
const turn = turns();

/** @typedef {import("./view.js").View} View */
/** @typedef {{body: Hop[], note: string | null}} Path */

/**
 * Turns what the user typed, which may be a router's name, into an ID or an address.
 * @param {View} view
 * @param {string} text
 */
async function resolve(view, text) {
  if (/^[\d.]+$|:/.test(text)) return text;
  const hits = await find(text, view.domain);
  const exact = hits.filter((hit) => hit.name?.toLowerCase() === text.toLowerCase());
  const fitting = exact.length > 0 ? exact : hits;
  if (fitting.length !== 1) throw new Error(`${text} is the name of ${counted(fitting.length, "router")}`);
  return fitting[0].id;
}

/** @param {View} view */
async function typedEnds(view) {
  const [from, to] = await Promise.all(["from", "to"].map((id) => resolve(view, field(id).value.trim())));
  return { from, to, bandwidth: field("bandwidth").value.trim() };
}

/**
 * @param {View} view
 * @param {string} heading
 * @param {"before" | "after"} kind
 * @param {Path} path
 */
function section(view, heading, kind, { body: hops, note }) {
  const cost = hops.length > 0 ? `, cost ${Math.max(...hops.slice(-MOST_ROWS).map((hop) => hop.total))}` : "";
  const part = make(`div.path-${kind}`, make(`h2.${kind}`, heading + cost));
  if (note) part.append(make("p", note));
  if (hops.length === 0) return part;
  const head = make("tr", ...["From", "To", "Cost", "Total"].map((name) => make("th", name)));
  const rows = hops
    .slice(0, MOST_ROWS)
    .map((hop) => row(view.name(hop.from), view.name(hop.to), `${hop.cost}`, `${hop.total}`));
  part.append(make("table", head, ...rows));
  if (hops.length > MOST_ROWS) part.append(make("p", `And ${counted(hops.length - MOST_ROWS, "more hop")}.`));
  return part;
}

/** @param {Hop[]} hops */
const verticesOf = (hops) => hops.flatMap((hop) => [hop.from, hop.lan ?? hop.to, hop.to]);

/** @param {View} view */
export function clearAnswer(view) {
  turn();
  byId("answer").replaceChildren();
  view.graph.trace([], []);
}

/** @param {View} view */
export async function showPath(view) {
  clearAnswer(view);
  const current = turn();
  const ends = await typedEnds(view);
  /** @type {Path} */
  const path = await get("path", { ...view.domain, ...ends });
  if (!current()) return;
  view.graph.trace([], path.body);
  await view.go([ends.from, ...verticesOf(path.body)]);
  if (current())
    byId("answer").replaceChildren(section(view, `${view.name(ends.from)} to ${view.name(ends.to)}`, "after", path));
}

/**
 * Previews a link's shutdown on the path in the form or, if the form is empty, on the path between the link's ends.
 * @param {View} view
 * @param {MapLink} link
 */
export async function preview(view, link) {
  clearAnswer(view);
  const current = turn();
  const beyond = view.node(link.to)?.lan
    ? view.map?.links.find((other) => other.to === link.to && other.from !== link.from)?.from
    : link.to;
  const ends =
    field("from").value && field("to").value ? await typedEnds(view) : { from: link.from, to: beyond ?? link.from };
  const [verdicts, before, after] = await Promise.all([
    get("whatif", { ...view.domain, shutdown: link.target }),
    get("path", { ...view.domain, ...ends }),
    get("path", { ...view.domain, ...ends, shutdown: link.target }),
  ]);
  if (!current()) return;
  view.graph.trace(before.body, after.body);
  await view.go([link.from, link.to, ...verticesOf(after.body), ...verticesOf(before.body)]);
  if (!current()) return;
  const between = `${view.name(ends.from)} to ${view.name(ends.to)}`;
  byId("answer").replaceChildren(
    make("h2", `If ${view.name(link.from)} – ${view.name(link.to)} were shut down`),
    ...verdicts.body.map((/** @type {Verdict} */ row) =>
      make("p.verdict", make(`b.${row.verdict}`, signed(row.verdict)), `: ${row.reason}.`),
    ),
    ...(verdicts.note ? [make("p", make("small", verdicts.note))] : []),
    section(view, `Before: ${between}`, "before", before),
    section(view, `After: ${between}`, "after", after),
  );
}
