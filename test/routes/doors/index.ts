import { adminDoor } from "./admin.ts";
import { berlinDoor } from "./berlin.ts";
import { consoleDoor } from "./console.ts";
import { customerDoor } from "./customer.ts";
import { gsmaDoor } from "./gsma.ts";
import { mojaloopDoor } from "./mojaloop.ts";
import { oauthDoor } from "./oauth.ts";
import { uaeDoor } from "./uae.ts";
import { ukDoor } from "./uk.ts";

/** A route belongs to the first that owns it. The operator's go last, as they can reset the server. */
export const DOORS = [
  {
    name: "OAuth",
    owns: /^\/\.well-known\/|^(?!\/console|\/sandbox).*\/\*$|\/par$|^\/(auth|token)$/,
    build: oauthDoor,
  },
  { name: "GSMA", owns: /\/mm\/|^\/v1\/oauth\/accesstoken$/, build: gsmaDoor },
  { name: "UK", owns: /^\/open-banking\//, build: ukDoor },
  { name: "UAE", owns: /^\/open-finance\/(?!.*\/rp\/)/, build: uaeDoor },
  { name: "Berlin Group", owns: /^\/(api\/)?v1\//, build: berlinDoor },
  { name: "Mojaloop", owns: /^\/mojaloop\//, build: mojaloopDoor },
  { name: "customer pages", owns: /^\/customer\b/, build: customerDoor },
  { name: "console", owns: /^\/($|console\b|docs\b)/, build: consoleDoor },
  { name: "admin", owns: /^\/(admin|sandbox|health|metrics)\b|\/rp\//, build: adminDoor },
];
