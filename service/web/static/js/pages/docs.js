// The API's documentation, in Swagger UI. What it lacks for keyboards and screen readers is added.

import { basePath } from "../core/address.js";
import { call } from "../core/api.js";

const dark = matchMedia("(prefers-color-scheme: dark)");
const followScheme = () => document.documentElement.classList.toggle("dark-mode", dark.matches);
dark.addEventListener("change", followScheme);
followScheme();

const plainerParts = ({ React }) => ({
  components: {
    // Its own is a link inside a button. Opening an operation still puts it in the address.
    DeepLink: ({ text }) => React.createElement("span", null, text),
  },
});

function nameControls() {
  for (const example of place.querySelectorAll("pre.microlight:not([tabindex])"))
    Object.assign(example, { tabIndex: 0, role: "region", ariaLabel: "Code" });
  for (const control of place.querySelectorAll("[data-param-name] :is(input, select)"))
    control.ariaLabel ??= control.closest("[data-param-name]").dataset.paramName;
  place.querySelector("#servers")?.setAttribute("aria-label", "Server");
  for (const body of place.querySelectorAll("textarea")) body.ariaLabel ??= "Request body";
}

const place = document.getElementById("swagger");
new MutationObserver(nameControls).observe(place, { childList: true, subtree: true });

window.SwaggerUIBundle({
  spec: { ...(await call("/openapi.json")), servers: [{ url: basePath || "/" }] },
  domNode: place,
  // The validator would send the schema to the internet.
  validatorUrl: null,
  deepLinking: true,
  plugins: [plainerParts],
});
