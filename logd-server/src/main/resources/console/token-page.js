// @ts-check
// Asks for a bearer token, in place of the page that needs one.

import { token } from "./api.js";
import { h, onSubmit } from "./dom.js";
import { go } from "./links.js";

export function tokenPage() {
  const refused = token.get() !== null;
  token.forget();
  const input = h("input", { name: "secret", type: "password", autocomplete: "off", autofocus: true, required: true });
  // Anything else cannot be sent in a header.
  input.pattern = "\\s*[!-~]+\\s*";
  const form = h("form", "filters", h("label", {}, "Token", input), h("button", "primary", "Continue"));
  onSubmit(form, ({ secret }) => {
    token.set(secret.trim());
    go();
  });
  return [
    h(
      "section",
      "card intro",
      h("h1", {}, "This daemon needs a token"),
      h("p", {}, "Make one with ", h("code", {}, "logd token create"), ". It is kept until this tab is closed."),
      form,
      refused && h("p", { className: "problem", role: "alert" }, "That token is unknown, or was revoked."),
    ),
  ];
}
