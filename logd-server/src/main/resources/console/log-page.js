// @ts-check
// The log, filtered.

/** @import { Visit } from "./links.js" */
import { h } from "./dom.js";
import { feed } from "./feed.js";
import { link } from "./links.js";
import { filterForm, problemBox } from "./parts.js";

/** @param {Visit} visit */
export async function logPage(visit) {
  const { path, type, tag } = visit.params;
  const form = filterForm(
    [
      { name: "path", label: "Path or prefix", value: path, placeholder: "/accounts/" },
      { name: "type", label: "Type", value: type, placeholder: "any" },
      { name: "tag", label: "Tag", value: tag, placeholder: "any" },
    ],
    (values) => link("log", "", values),
  );
  const filter = { [path?.endsWith("/") ? "prefix" : "path"]: path, type, tag };
  const commits = feed(visit, filter, (until) => link("log", "", { path, type, tag, until }));
  return [h("h1", {}, "Log"), form, await commits.catch(problemBox)];
}
