import { Type } from "@sinclair/typebox";
import { CLOSED } from "../../http/validation.ts";
import type { Standard } from "../standard.ts";
import { createApi } from "./api.ts";
import { createProfile } from "./oauth.ts";
import { STANDARD } from "./versions.ts";

/** UK Open Banking Read/Write Data API, v3.1 and v4.0. */
export const uk: Standard = {
  name: STANDARD,
  migrations: [],
  clientSettings: Type.Object({}, CLOSED),
  start: (services) => ({
    api: createApi(services, services.oauth.addIssuer(createProfile(services))),
  }),
};
