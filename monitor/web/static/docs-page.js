// The API's description, in Swagger UI.

import { token } from "./api.js";
import { byId, el } from "./dom.js";
import "./frame.js";

try {
  const spec = await (await fetch("openapi.json")).json();
  spec.servers = [{ url: new URL(".", location).href.slice(0, -1) }]; // with a proxy's prefix
  spec.components.securitySchemes ??= { token: { type: "http", scheme: "bearer" } };
  const schemes = Object.keys(spec.components.securitySchemes);
  spec.security ??= schemes.map((name) => ({ [name]: [] }));
  const page = SwaggerUIBundle({
    spec,
    domNode: byId("api"),
    validatorUrl: null, // or it would send the description to a site on the internet
    tagsSorter: "alpha",
    defaultModelsExpandDepth: 0,
    onComplete: () => token() && page.preauthorizeApiKey(schemes[0], token()),
  });
} catch (error) {
  byId("api").append(el("p.error", `The description cannot be shown: ${error.message}`));
}
