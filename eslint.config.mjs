import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: [".venv/", "build/", "service/web/static/vendor/"] },
  js.configs.recommended,
  {
    files: ["service/web/static/js/**/*.js", "tests/**/*.js"],
    languageOptions: { globals: globals.browser },
  },
  { files: ["tests/**/*.cjs"], languageOptions: { globals: globals.node } },
];
