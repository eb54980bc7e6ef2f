// @ts-check
// Building elements. A string only ever becomes a text node, so stored text cannot become markup.

/** @typedef {Node | string | false | null | undefined} Child */

/** These are unseen or reorder the text around them, and could make one path or value look like another. */
const CONTROLS = /(?![\n\t])[\p{Control}\p{Bidi_Control}]/gu;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]> | string} properties or just the class
 * @param {(Child | Child[])[]} children
 */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  fill(element, ...children);
  return element;
}

/**
 * Replaces an element's children.
 * @param {Element} element
 * @param {(Child | Child[])[]} children
 */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat()) {
    if (child) element.append(typeof child === "string" ? visible(child) : child);
  }
}

/**
 * Writes control characters as JSON's escapes.
 * @param {string} text
 */
export function visible(text) {
  return text.replace(CONTROLS, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {HTMLFormElement} form
 * @param {(fields: Record<string, string>) => void} action
 */
export function onSubmit(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    action(/** @type {Record<string, string>} */ (Object.fromEntries(new FormData(form))));
  });
  return form;
}
