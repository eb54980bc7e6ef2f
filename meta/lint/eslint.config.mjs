import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  // The tests have functions that run in the page, so they need these too.
  { languageOptions: { globals: globals.browser } },
  { files: ["scripts/browser-tests/*.js"], languageOptions: { globals: globals.nodeBuiltin } },
];
