// WebAssembly's end of pystatmod/crosscheck/engines/process.py. Its argument is a webr package.
const fs = require("node:fs");
const path = require("node:path");
const readline = require("node:readline");

const dist = path.join(process.argv[2], "dist");
const folder = process.env.PYSTATMOD_EXCHANGE;
// answer.R collects the conditions and chooses the device itself.
const UNTOUCHED = { captureConditions: false, captureGraphics: false, withAutoprint: false };

async function serve() {
  const { WebR } = require(path.join(dist, "webr.cjs"));
  const r = new WebR({ baseUrl: dist + path.sep, interactive: false });
  await r.init();
  await r.FS.mkdir("/exchange");
  await r.FS.writeFile("/exchange/answer.R", fs.readFileSync(process.env.PYSTATMOD_ANSWER_R));
  const env = await r.evalR("new.env(parent = baseenv())");
  await r.evalRVoid('sys.source("/exchange/answer.R", environment()); use_utf8()', { env });
  for await (const token of readline.createInterface({ input: process.stdin })) {
    await r.FS.writeFile("/exchange/request", fs.readFileSync(path.join(folder, "request")));
    await r.evalRVoid('answer_in("/exchange")', { env, ...UNTOUCHED });
    fs.writeFileSync(path.join(folder, "reply"), await r.FS.readFile("/exchange/reply"));
    console.log(token);
  }
}

serve().then(
  () => process.exit(0),
  (error) => {
    console.error(error);
    process.exit(1);
  },
);
