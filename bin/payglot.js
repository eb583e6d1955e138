#!/usr/bin/env node
// Old releases of Node must be able to parse this file, so it has no top-level await.
const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);

if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`Payglot needs Node 20.19 or later, and this is ${process.version}. Upgrade Node.`);
  process.exit(1);
}

import("../dist/cli/main.js");
