// Builds the page's elements. Text from the network enters only as text nodes, never as markup.

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const field = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @param {string} kind A tag, and then a dot before each class.
 * @param {...(Node | string)} children
 */
export function make(kind, ...children) {
  const [tag, ...classes] = kind.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  element.append(...children);
  return element;
}

/** @param {...(Node | string)} cells */
export const row = (...cells) => make("tr", ...cells.map((cell) => make("td", cell)));

/**
 * Runs a task, and shows why it failed.
 * @param {() => unknown} task
 */
export async function attempt(task) {
  try {
    await task();
  } catch (error) {
    byId("error").textContent = error instanceof Error ? error.message : String(error);
    byId("error").hidden = false;
  }
}

/**
 * Runs a task that the user asked for, after clearing the last error.
 * @param {() => unknown} task
 */
export function act(task) {
  byId("error").hidden = true;
  return attempt(task);
}

/**
 * @param {string} text
 * @param {() => unknown} task
 */
export function button(text, task, kind = "button") {
  const element = make(kind, text);
  element.setAttribute("type", "button");
  element.addEventListener("click", () => act(task));
  return element;
}

/** @param {Named} router */
export const title = (router) => (router.name ? `${router.name} (${router.id})` : router.id);

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @type {Record<string, string>} */
const SIGNS = { drained: "✓ ", "last-resort": "! ", "in-use": "✕ " };

/** @param {string} state */
export const signed = (state) => (SIGNS[state] ?? "") + state;
