// Joins the parts of the page.
import { follow, pause } from "./api.js";
import { act, attempt, byId, field } from "./dom.js";
import { loadDrains } from "./drains.js";
import { Graph } from "./graph.js";
import { clearAnswer, showPath } from "./paths.js";
import { startSearch } from "./search.js";
import { pickLink, pickNode } from "./selection.js";
import { View } from "./view.js";

/**
 * Refreshes after events, but not more than twice a second. The stream's heartbeat brings other changes in.
 * @param {() => Promise<unknown>} refresh
 */
function keepFresh(refresh) {
  let wake = () => {};
  let due = true;
  follow(
    () => {
      due = true;
      wake();
    },
    (open) => (byId("connection").textContent = open ? "Connected" : "Not connected: what is shown may be out of date"),
  );
  return (async () => {
    for (let failed = false; ; await pause(failed ? 2000 : 500)) {
      if (!due && !failed) await new Promise((resolve) => (wake = () => resolve(undefined)));
      due = false;
      const recovering = failed;
      failed = true;
      await attempt(async () => {
        await refresh();
        failed = false;
        if (recovering) byId("error").hidden = true;
      });
    }
  })();
}

function start() {
  if (!("cytoscape" in globalThis))
    throw new Error("This weir was built without the graph library. Install npm, and build it again.");
  /** @type {View} */
  const view = new View(
    new Graph(byId("map"), { node: (node) => pickNode(view, node), link: (link) => pickLink(view, link) }),
  );

  /** @param {Drain} drain */
  async function visitDrain(drain) {
    const ends = [drain.router.id, drain.neighbor.id];
    view.enter(drain);
    await view.go(ends);
    const between = view.map?.links.filter((link) =>
      [link.from, link.to].every((end) => ends.includes(end.replace(/^lan:|%.*/g, ""))),
    );
    const link = between?.find((each) => [each.local, each.far_local].includes(drain.local)) ?? between?.[0];
    if (link) pickLink(view, link);
  }

  function overview() {
    clearAnswer(view);
    view.graph.pick();
    byId("selection").replaceChildren();
    return view.go([]);
  }

  startSearch(async (hit) => {
    view.enter(hit);
    await view.go([hit.id]);
    const node = view.node(hit.id);
    if (node) pickNode(view, node);
  });
  byId("overview").addEventListener("click", () => act(overview));
  byId("domain").addEventListener("change", () => {
    const [instance, protocol] = field("domain").value.split(" ");
    view.enter({ instance: Number(instance), protocol });
    act(overview);
  });
  byId("path").addEventListener("reset", () => clearAnswer(view));
  byId("path").addEventListener("submit", (event) => {
    event.preventDefault();
    act(() => showPath(view));
  });
  return keepFresh(async () => {
    const worst = await loadDrains(visitDrain);
    if (worst && !view.map) view.enter(worst);
    await view.load();
  });
}

attempt(start);
