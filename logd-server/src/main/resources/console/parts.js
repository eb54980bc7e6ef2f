// @ts-check
// The small pieces that several pages share.

/** @import { Target } from "./api.js" */
/** @import { Child } from "./dom.js" */
/** @import { Section } from "./links.js" */
import { Problem } from "./api.js";
import { fill, h, onSubmit } from "./dom.js";
import { go, link } from "./links.js";

/**
 * A path as a heading, in which each prefix is a link.
 * @param {Section} section
 * @param {string} path
 * @param {string} [at]
 */
export function breadcrumbs(section, path, at) {
  const segments = path.split(/(?<=\/)/);
  const crumbs = segments.slice(0, -1).map((segment, index) => {
    const href = link(section, segments.slice(0, index + 1).join(""), { at });
    return h("a", { href, ariaKeyShortcuts: index === segments.length - 2 ? "u" : null }, segment);
  });
  return path === "/"
    ? h("h1", {}, section === "streams" ? "Streams" : "Documents")
    : h("h1", "path", crumbs, segments.at(-1));
}

/**
 * The heading of a prefix, with the ways to look at it. A search goes along between the list and the table.
 * @param {"docs" | "table" | "rules"} section
 * @param {string} prefix
 * @param {{match?: string, at?: string}} [search]
 */
export function prefixHeading(section, prefix, { match, at } = {}) {
  /** @type {(to: Section, label: string) => Node} */
  const tab = (to, label) =>
    h(
      "a",
      { href: link(to, prefix, to === "rules" ? {} : { match, at }), ariaCurrent: to === section ? "page" : null },
      label,
    );
  const tabs = h("nav", { ariaLabel: "Views" }, tab("docs", "List"), tab("table", "Table"), tab("rules", "Rules"));
  return h("div", "heading", breadcrumbs(section, prefix, at), tabs);
}

/**
 * @param {number} commit
 * @param {Child} [label]
 */
export function commitLink(commit, label = `commit ${commit}`) {
  return h("a", { href: link("commit", `/${commit}`) }, label);
}

/**
 * @param {Target} target
 * @param {number} [at]
 */
export function targetLink({ path, stream = "" }, at) {
  return path
    ? [h("a", { href: link("docs", path, { at }), className: "path" }, path)]
    : [h("a", { href: link("streams", stream), className: "path" }, stream), badge("stream")];
}

/**
 * A form whose fields are the parameters of a page.
 * @param {{name: string, label: string, value?: string, placeholder: string}[]} fields
 * @param {(values: Record<string, string>) => string} linkOf
 * @param {{name: string, label: string, checked: boolean}[]} [switches]
 */
export function filterForm(fields, linkOf, switches = []) {
  const inputs = fields.map(({ name, label, value = "", placeholder }) =>
    h("label", {}, label, h("input", { name, value, placeholder, spellcheck: false, autocomplete: "off" })),
  );
  const boxes = switches.map(({ name, label, checked }) =>
    h("label", "check", h("input", { type: "checkbox", name, checked, value: "true" }), label),
  );
  return onSubmit(h("form", "filters", inputs, boxes, h("button", {}, "Filter")), (values) => go(linkOf(values)));
}

/**
 * A link that looks like a button, and is disabled if it has nowhere to go.
 * @param {string} label
 * @param {string | false} href
 * @param {string} [key]
 */
export function linkButton(label, href, key) {
  return href
    ? h("a", { href, className: "button", ariaKeyShortcuts: key ?? null }, label)
    : h("button", { disabled: true }, label);
}

/**
 * Renders the first few items, and a button for the others.
 * @template T
 * @param {T[]} items
 * @param {number} first how many to render now
 * @param {string} noun
 * @param {(item: T) => Node} render
 * @returns {Node[]}
 */
export function firstFew(items, first, noun, render) {
  const rest = items.slice(first);
  const more = h("button", "more", count(rest.length, `more ${noun}`));
  more.onclick = () => more.replaceWith(...firstFew(rest, 500, noun, render));
  return [...items.slice(0, first).map(render), ...(rest.length ? [more] : [])];
}

/**
 * @param {unknown} fault
 * @param {Child[]} extra
 */
export function problemBox(fault, ...extra) {
  return h(
    "div",
    { className: "problem", role: "alert" },
    fault instanceof Problem && h("h3", {}, fault.title, " ", h("code", {}, fault.code)),
    h("p", {}, fault instanceof Error ? fault.message : String(fault)),
    extra,
  );
}

/** A heading that says how a live view is doing. */
export function liveState() {
  const state = h("h2", { role: "status" }, "Connecting");
  /** @param {"Live" | "Paused" | "Reconnecting" | "Stopped"} text */
  function say(text) {
    if (state.textContent !== text) fill(state, text);
    state.className = text === "Live" ? "state live" : "state";
  }
  return { state, say };
}

/** @param {[string, Child][]} pairs those without a value are left out */
export function facts(pairs) {
  return h(
    "dl",
    "facts",
    pairs.flatMap(([name, value]) => (value ? [h("dt", {}, name), h("dd", {}, value)] : [])),
  );
}

/** @param {string} text */
export function badge(text) {
  return h("span", "badge", text);
}

/** @param {string} text */
export function note(text) {
  return h("p", "note", text);
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/**
 * Local time, with the date unless it is today.
 * @param {string} time
 */
export function timeOf(time, alwaysDated = false) {
  const date = new Date(time);
  const dateStyle = !alwaysDated && date.toDateString() === new Date().toDateString() ? undefined : "medium";
  return h("time", { dateTime: time, title: time }, date.toLocaleString([], { dateStyle, timeStyle: "medium" }));
}
