/** The variables that the server reads, and the keys of its settings file. */
export async function listSettings(load) {
  const { resolveConfig } = await load("server/config.js");
  const { keyOf, settings } = await load("server/settings.js");
  const variables = [];
  const emptyEnvironment = new Proxy({}, { get: (_, name) => void variables.push(name) });
  await resolveConfig({}, emptyEnvironment);
  return [
    ...variables.map((name) => `variable ${name}`),
    ...Object.keys(settings).map((name) => `key ${keyOf(name)}`),
  ];
}
