const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const documentSelector = ["lariat", "lar"].flatMap((language) =>
    ["file", "untitled"].map((scheme) => ({ language, scheme })),
  );
  client = new LanguageClient("lariat", "Lariat", { command: "lariat", args: ["lsp"] }, { documentSelector });
  return client.start();
};

exports.deactivate = () => client?.stop();
