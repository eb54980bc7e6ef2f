// @ts-check
// What an empty store shows, until its first commit.

/** @import { Visit } from "./links.js" */
import { token } from "./api.js";
import { fill, h } from "./dom.js";
import { follow } from "./follow.js";
import { go, link } from "./links.js";
import { problemBox } from "./parts.js";

/** @param {Visit} visit */
export function welcomePage({ signal }) {
  const command = [
    `curl -X PUT ${location.origin}/v1/docs/accounts/alice`,
    ...(token.get() ? ['-H "Authorization: Bearer $LOGD_TOKEN"'] : []),
    `-d '{"status":"active","balance":100}'`,
  ].join(" \\\n     ");
  const waiting = h("div", {}, h("p", "state live", "Waiting for the first commit"));
  /** @type {Parameters<typeof follow>[3]} */
  const onCommits = (commits, position) => {
    const path = commits.at(0)?.entries.at(0)?.path;
    if (position > 0) go(path ? link("docs", path) : undefined);
  };
  follow({}, 0, signal, onCommits).catch((fault) => fill(waiting, problemBox(fault)));
  return [
    h(
      "section",
      "card intro",
      h("h1", {}, "Nothing here yet"),
      h("p", {}, "logd keeps JSON documents at paths, with every change to them. Write the first one from a terminal:"),
      h("pre", {}, command),
      h("p", {}, "Or ", h("a", { href: link("docs", "/accounts/alice") }, "write it here"), "."),
      waiting,
    ),
  ];
}
