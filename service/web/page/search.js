// The search box.
import { get, pause, turns } from "./api.js";
import { act, button, byId, field, make, title } from "./dom.js";

/**
 * @param {string} text
 * @param {Partial<Domain>} domain
 * @returns {Promise<Hit[]>}
 */
export const find = async (text, domain = {}) =>
  text.trim() ? (await get("search", { ...domain, q: text })).body : [];

/** @param {(hit: Hit) => Promise<void>} visit */
export function startSearch(visit) {
  const turn = turns();

  /** @param {boolean} entered */
  async function search(entered) {
    const current = turn();
    if (!entered) await pause(150);
    const text = field("query").value;
    const hits = current() ? await find(text) : [];
    if (!current()) return;
    const domains = new Set(hits.map((hit) => `${hit.instance} ${hit.protocol}`));
    const items = hits.map((hit) => {
      const notes = [hit.prefix ?? "", domains.size > 1 ? `${hit.protocol}, instance ${hit.instance}` : ""];
      return make(
        "li",
        button(title(hit), () => visit(hit), "button.plain"),
        " ",
        make("small", notes.join(" ")),
      );
    });
    byId("hits").replaceChildren(...(hits.length === 0 && text.trim() ? [make("li", "Nothing found.")] : items));
    if (entered && hits.length > 0) await visit(hits[0]);
  }

  field("query").addEventListener("input", () => act(() => search(false)));
  byId("search").addEventListener("submit", (event) => {
    event.preventDefault();
    act(() => search(true));
  });
}
