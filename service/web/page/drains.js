// The table of links in graceful shutdown.
import { get } from "./api.js";
import { button, byId, make, row, signed } from "./dom.js";

let shown = "";

/**
 * Refreshes the table. If the table has changed, returns the drain in the worst state.
 * @param {(drain: Drain) => unknown} visit
 */
export async function loadDrains(visit) {
  /** @type {Drains} */
  const drains = (await get("map/drains")).body;
  if (shown === JSON.stringify(drains)) return;
  shown = JSON.stringify(drains);
  const counts = Object.entries(drains.counts).filter(([, count]) => count > 0);
  const parts = counts.map(([state, count]) => `${count.toLocaleString("en")} ${state}`);
  if (counts.reduce((sum, [, count]) => sum + count, 0) > drains.rows.length)
    parts.push(`${drains.rows.length} listed`);
  byId("drain-counts").textContent = parts.join(" · ") || "No link is in graceful shutdown.";
  const name = (/** @type {Named} */ router) => router.name || router.id;
  byId("drain-rows").replaceChildren(
    ...drains.rows.map((drain) =>
      row(
        make(`b.${drain.state}`, signed(drain.state)),
        button(name(drain.router), () => visit(drain), "button.plain"),
        name(drain.neighbor),
        drain.local ?? "-",
        drain.at_fault.map(name).join(", ") || "-",
        drain.reason,
      ),
    ),
  );
  /** @type {HTMLElement} */ (byId("drain-rows").parentElement).hidden = drains.rows.length === 0;
  return drains.rows.at(0);
}
