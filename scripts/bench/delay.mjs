// The slow link in a process of its own, so that the load generator does not add to its delay. Usage: URL MILLISECONDS
import { require } from "tsx/cjs/api";

const { slowLinkTo } = require("../support/slow-link.ts", import.meta.url);
const { url } = await slowLinkTo(process.argv[2], Number(process.argv[3]));
console.error(JSON.stringify({ port: Number(new URL(url).port), msg: "Serving" }));
