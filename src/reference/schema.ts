import { type Content, type Html, html } from "../web/html.ts";
import type { Schema } from "./books.ts";

const BOUNDS = {
  format: "format",
  minLength: "length from",
  maxLength: "length up to",
  minimum: "from",
  maximum: "up to",
  minItems: "items from",
  maxItems: "items up to",
  pattern: "matching",
};

/** A field, its rules, and below it whatever it holds. */
export function showField(name: string, schema: Schema, notes: Content): Html {
  const inner = showFields(schema);
  const line = html`<code><b>${name}</b></code> <small>${typeOf(schema)}${notes}${rulesOf(schema.items ?? schema, schema)}</small>`;
  return html`<li>${inner ? html`<details><summary>${line}</summary>${inner}</details>` : line}</li>`;
}

export function showFields(schema: Schema): Content {
  const { properties = {}, required = [], items, allOf = [] } = schema;
  if (items) return showFields(items);
  const choices = (schema.anyOf ?? schema.oneOf ?? []).filter((each) => showFields(each));
  const fields = [
    ...Object.entries(properties).map(([name, each]) =>
      showField(name, each, required.includes(name) && html`, <b>required</b>`),
    ),
    ...choices.map((each, index) => showField(`Choice ${index + 1}`, each, "")),
    ...allOf.map((each) =>
      showField(each.else ? conditionOf(each.else) : "And", each.else ?? each, ""),
    ),
  ];
  return fields.length > 0 && html`<ul class="schema">${fields}</ul>`;
}

/** A shape that is chosen by a property has just one value for it. */
function conditionOf({ properties = {} }: Schema): string {
  const [name, choice] =
    Object.entries(properties).find(([, each]) => each.enum?.length === 1) ?? [];
  return choice ? `If ${name} is ${choice.enum}` : "Otherwise";
}

export function typeOf(schema: Schema): string {
  if (schema.const !== undefined) return JSON.stringify(schema.const);
  if (schema.items) return `array of ${typeOf(schema.items)}`;
  const types = (schema.anyOf ?? schema.oneOf)?.map(typeOf) ?? [schema.type ?? "any"].flat();
  return [...new Set(types)].join(" or ");
}

function rulesOf(...schemas: readonly Schema[]): string {
  const rules = [...new Set(schemas)].flatMap((schema) => [
    schema.description,
    schema.enum && `one of ${schema.enum.join(", ")}`,
    ...Object.entries(BOUNDS).map(
      ([keyword, word]) => schema[keyword] !== undefined && `${word} ${schema[keyword]}`,
    ),
  ]);
  return rules.map((rule) => (rule ? ` · ${rule}` : "")).join("");
}
