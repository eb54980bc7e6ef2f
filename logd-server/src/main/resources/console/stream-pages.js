// @ts-check
// The streams below a prefix, and one stream.

/** @import { Stream } from "./api.js" */
/** @import { Visit } from "./links.js" */
import { headStream, listStreams } from "./api.js";
import { h } from "./dom.js";
import { feed } from "./feed.js";
import { link } from "./links.js";
import { badge, breadcrumbs, count, facts, linkButton, note } from "./parts.js";

/** @param {Visit} visit */
export async function streamsPage({ path, params }) {
  const { streams, next } = await listStreams({ prefix: path, after: params.after });
  return [
    breadcrumbs("streams", path),
    h("div", "card rows", streams.length ? streams.map(streamRow) : note("There are no streams here.")),
    next && h("p", "pager", linkButton("Next page", link("streams", path, { after: next }), "]")),
  ];
}

/** @param {Stream} stream */
function streamRow({ stream, contentType, length, closed }) {
  const unit = /^application\/json\s*(;|$)/i.test(contentType) ? "message" : "byte";
  return h(
    "a",
    { className: "row", href: link("streams", stream) },
    h("span", "path", stream),
    h("span", "preview", contentType),
    h("span", "aside", closed && [badge("closed"), " "], count(length, unit)),
  );
}

/**
 * The messages come from the log, which has their times and labels, and whose readers keep no stream from expiring.
 * @param {Visit} visit
 */
export async function streamPage(visit) {
  const { path } = visit;
  const settings = await headStream(path);
  const about = settings
    ? facts([
        ["Content type", settings.get("Content-Type")],
        ["State", settings.has("Stream-Closed") ? "closed" : "open"],
        ["Time to live", settings.has("Stream-TTL") && count(Number(settings.get("Stream-TTL")), "second")],
        ["Expires", settings.get("Stream-Expires-At")],
      ])
    : note("There is no stream at this path now.");
  const messages = await feed(visit, { stream: path }, (until) => link("streams", path, { until }));
  return [breadcrumbs("streams", path), about, messages];
}
