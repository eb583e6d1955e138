// Loaded first by the Node processes that tests start, to save them work that no test looks at.
import { setFlagsFromString } from "node:v8";
import "./quick-keys.js";

// They end before V8's optimising compiler has paid for itself.
setFlagsFromString("--interrupt-budget=2000000");
