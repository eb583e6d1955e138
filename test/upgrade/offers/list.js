import { listCommands } from "./commands.js";
import { listExports } from "./exports.js";
import { listRoutes } from "./routes.js";
import { listSettings } from "./settings.js";

/**
 * What the built checkout at `root` offers to its users, as sorted lines by kind. The recorder and
 * the test both call this. `load` imports a module of that checkout by its path under `dist`, and
 * `databaseUrls` names an empty database for `sandbox` and one for `live`.
 */
export async function listOffers(root, load, databaseUrls) {
  const offers = {
    exports: await listExports(root, load),
    commands: await listCommands(root, load),
    settings: await listSettings(load),
    ...(await listRoutes(load, databaseUrls)),
  };
  return Object.fromEntries(
    Object.entries(offers).map(([kind, lines]) => [kind, [...new Set(lines)].sort()]),
  );
}
