import type { Answer } from "../support/http.ts";
import { expectNotServed, hasSpecs, loadSpec } from "../support/specs.ts";

export const SPEC_FILE = "gsma/mobile-money-api-specification-1.2.0-master_0.yaml";

/** GSMA's OpenAPI file, mended only where docs/gsma.md lists a deviation. */
export const spec = hasSpecs
  ? loadSpec(SPEC_FILE, ({ paths, components }) => {
      const { schemas } = components;
      schemas.responseBatchTransaction.required = ["batchId", "batchStatus"];
      schemas.fxRate.pattern = "^(0|[1-9][0-9]{0,17})([.][0-9]{1,10})?$";
      // OpenAPI 3.0 writes an exclusive bound as a flag, and the validator wants the number.
      const { pollLimit } = schemas.requestStateObject.properties;
      pollLimit.exclusiveMinimum = pollLimit.minimum;
      delete schemas.numberOfPayments.exclusiveMinimum;
      const lists = Object.keys(paths).filter((path) =>
        /\/(payments|authorisationcodes)$/.test(path),
      );
      for (const path of lists) {
        const media = paths[path].get.responses[200].content["application/json"];
        media.schema = { type: "array", items: media.schema };
      }
    })
  : undefined;

const templates = Object.keys(spec?.document.paths ?? {})
  .sort((one, other) => one.split("{").length - other.split("{").length)
  .map((path) => ({ path, pattern: new RegExp(`^${path.replace(/{\w+}/g, "[^/]+")}$`) }));

/** API Fundamentals spells two paths differently from the OpenAPI file, and both are served. */
const asPublished = (url: string) =>
  url
    .replace(/\?.*/, "")
    .replace(/^\/requeststate\//, "/requeststates/")
    .replace(/^\/Responses\//, "/responses/");

/** Validates the answer to any published operation, whichever casing it has. */
export function expectConforming(method: string, url: string, answer: Answer) {
  if (!spec) return;
  const template = templates.find(
    ({ path, pattern }) =>
      pattern.test(asPublished(url)) && spec.document.paths[path][method.toLowerCase()],
  );
  if (!template) return expectNotServed(method, url, answer);
  const body = JSON.parse(answer.text || "null", (key, value) =>
    key === "errorCode" || key === "errorCategory"
      ? value[0].toLowerCase() + value.slice(1)
      : value,
  );
  if (body?.errorReference) body.error = body.errorReference;
  spec.expectResponse(method, template.path, { ...answer, body });
}
