// Runs the Khronos validator on the glTF files listed on standard input, separated by NUL.
// Prints one line of JSON for each: its path, and its errors and warnings.
const fs = require('node:fs');
const path = require('node:path');
const validator = require('gltf-validator');

(async () => {
  for (const file of fs.readFileSync(0, 'utf8').split('\0').filter(Boolean)) {
    const read = (name) => new Uint8Array(fs.readFileSync(name));
    const externalResourceFunction = async (uri) => read(path.join(path.dirname(file), decodeURIComponent(uri)));
    const messages = await validator.validateBytes(read(file), { externalResourceFunction, maxIssues: 0 }).then(
      (report) => report.issues.messages.filter((message) => message.severity <= 1),
      (error) => [{ code: 'UNREADABLE', severity: 0, message: String(error) }],
    );
    console.log(JSON.stringify({ file, messages }));
  }
})();
