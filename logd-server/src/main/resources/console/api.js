// @ts-check
// The daemon's HTTP API, as far as the console uses it.

/** @import { Json } from "./json.js" */
import { parse, parseAnswer } from "./json.js";
import { encodePath, queryOf } from "./links.js";

/**
 * @typedef {Record<string, string | number | null | undefined>} Query
 * @typedef {{path?: string, stream?: string}} Target
 * @typedef {{op: "add" | "remove" | "replace", path: string, value?: Json}} Operation
 * @typedef {Target & {type?: string, tags?: string[], diff?: Operation[], data?: Json, base64?: string,
 *   closed?: true, deleted?: true}} Entry
 * @typedef {{commit: number, time: string, entries: Entry[]}} Commit
 * @typedef {{commits: Commit[], next: number, more: boolean}} LogPage
 * @typedef {{path: string, seq: number, doc: Json}} Listed
 * @typedef {{stream: string, contentType: string, length: number, closed: boolean}} Stream
 * @typedef {{label: string, commit: number, expiresAt: string, writes: Target[]}} Transaction
 * @typedef {{commit: number, version: string, historyFrom: number, fault?: string,
 *   cluster?: {node: string, role: string}}} Status
 * @typedef {{seq?: number, pointer?: string, expected?: Json, actual?: Json}} Failure
 */

/** The daemon's refusal, or with status 0 the lack of any answer. */
export class Problem extends Error {
  /** @param {{status: number, code: string, title: string, detail: string, failures?: Failure[]}} fields */
  constructor({ status, code, title, detail, failures = [] }) {
    super(detail);
    this.status = status;
    this.code = code;
    this.title = title;
    this.failures = failures;
  }
}

/** The bearer token, which lasts as long as the tab. */
export const token = {
  get: () => sessionStorage.getItem("token"),
  set: (/** @type {string} */ secret) => sessionStorage.setItem("token", secret),
  forget: () => sessionStorage.removeItem("token"),
};

/**
 * @param {string} url
 * @param {RequestInit} [init]
 * @param {number} [tolerated] an error status that the caller deals with
 */
export async function request(url, init = {}, tolerated) {
  const headers = new Headers(init.headers);
  if (token.get()) headers.set("Authorization", `Bearer ${token.get()}`);
  const response = await fetch(url, { ...init, headers, cache: "no-store" }).catch(() => {
    throw new Problem({ status: 0, code: "no_answer", title: "No answer", detail: "The daemon cannot be reached." });
  });
  if (response.ok || response.status === tolerated) return response;
  const text = await response.text();
  throw new Problem(
    text && response.headers.get("Content-Type") === "application/problem+json"
      ? parseAnswer(text)
      : { status: response.status, code: "", title: response.statusText, detail: `The answer was ${response.status}.` },
  );
}

/**
 * @param {string} route
 * @param {Query} [query]
 */
async function get(route, query = {}) {
  return parseAnswer(await (await request(route + queryOf(query))).text());
}

/**
 * @param {string} route
 * @param {string} path
 */
function urlOf(route, path) {
  // The browser would resolve such a segment, and the request would go to another route.
  if (/\/\.\.?(\/|$)/.test(path)) {
    throw new Problem({ status: 400, code: "invalid_path", title: "Bad Request", detail: "A segment is not . or .." });
  }
  return route + encodePath(path);
}

/** @returns {Promise<Status>} */
export const getStatus = () => get("/v1/status");

/** @type {(query: Query) => Promise<LogPage>} */
export const getLog = (query) => get("/v1/log", query);

/** @type {(prefix: string, query: Query) => Promise<{docs: Listed[], next: string | null, commit: number}>} */
export const listDocuments = (prefix, query) => get(urlOf("/v1/docs", prefix), query);

/** @type {(query: Query) => Promise<{streams: Stream[], next: string | null}>} */
export const listStreams = (query) => get("/v1/streams", query);

/** @returns {Promise<{transactions: Transaction[], open: number}>} */
export const listTransactions = () => get("/v1/tx");

/**
 * The value is undefined where there is no document.
 * @param {string} path
 * @param {string | number} [at]
 */
export async function getDocument(path, at) {
  const response = await request(urlOf("/v1/docs", path) + queryOf({ at }), {}, 404);
  const text = await response.text();
  return { seq: Number(response.headers.get("Logd-Seq")), value: response.ok ? parse(text) : undefined };
}

/**
 * @param {string} path
 * @param {{type: string, text: string}} body
 * @param {string} key makes the request safe to repeat
 * @returns {Promise<{commit: number}>}
 */
export async function patchDocument(path, body, key) {
  const headers = { "Content-Type": body.type, "Idempotency-Key": key };
  const response = await request(urlOf("/v1/docs", path), { method: "PATCH", headers, body: body.text });
  return response.json();
}

/**
 * A stream's settings. Unlike a read, asking for them does not extend its life.
 * @param {string} path
 */
export async function headStream(path) {
  const response = await request(urlOf("/v1/stream", path), { method: "HEAD" }, 404);
  return response.ok ? response.headers : undefined;
}
