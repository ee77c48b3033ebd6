// Serves the built page on loopback. PORT chooses the port; if the usual one is taken, any free one does.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { stop } from "./shell.ts";

const host = "127.0.0.1";
const server = createServer((request, response) => {
  const isPage = ["/", "/index.html", "/notchwise.html"].includes(request.url?.split("?")[0] ?? "");
  response.writeHead(isPage ? 200 : 404, { "content-type": "text/html; charset=utf-8" });
  response.end(isPage ? readFileSync("dist/notchwise.html") : "Not found");
});
server.on("listening", () => console.log(`Notchwise is at http://${host}:${(server.address() as AddressInfo).port}/`));
server.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EADDRINUSE" && !process.env.PORT) server.listen(0, host);
  else stop(`The page cannot be served: ${error.message}`);
});
server.listen(Number(process.env.PORT ?? 8080), host);
