// docs/openapi.yaml, as the oracle for what the routes answer.
import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020';
import { expect } from 'vitest';
import { parse } from 'yaml';

export const spec = parse(readFileSync('docs/openapi.yaml', 'utf8'));
export const resolve = (part) =>
  part?.$ref
    ? part.$ref
        .split('/')
        .slice(1)
        .reduce((at, key) => at[key], spec)
    : part;

/** A schema with its references filled in, which also refuses each field that it does not describe. */
function strict(given, isPart = false) {
  if (Array.isArray(given)) return given.map((each) => strict(each, isPart));
  const schema = resolve(given);
  if (typeof schema !== 'object' || schema === null) return schema;
  const entries = Object.entries<any>(schema).map(([key, value]) => [
    key,
    key === 'properties'
      ? Object.fromEntries(Object.entries(value).map(([name, each]) => [name, strict(each)]))
      : strict(value, key === 'allOf'),
  ]);
  return {
    ...Object.fromEntries(entries),
    ...(schema.properties && !isPart && { unevaluatedProperties: false }),
  };
}

const ajv = new Ajv({ strictTypes: false });
export function expectToFit(schema, value, what: string) {
  ajv.validate(strict(schema), value);
  expect(ajv.errors ?? [], what).toEqual([]);
}

export const operations = Object.entries<any>(spec.paths).flatMap(([path, item]) =>
  Object.keys(item).flatMap((method) =>
    ['parameters', 'servers'].includes(method) ? [] : { method: method.toUpperCase(), path, ...item[method] },
  ),
);
