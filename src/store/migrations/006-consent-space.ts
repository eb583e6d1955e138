// Every payment rewrites its consent. With room in the row's page, that touches no index.
export const consentSpace = "ALTER TABLE consents SET (fillfactor = 40)";
