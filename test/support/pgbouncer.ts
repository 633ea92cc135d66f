import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { temporaryFolder } from "./database";
import { serveOnLoopback } from "./loopback";

/**
 * A real PgBouncer in front of a database, with `settings` over its defaults. With `tls` it insists on TLS, under a
 * self-signed `certificate`. `url` is the database through it.
 */
export async function pgBouncerFor(databaseUrl, { tls = false, ...settings } = {}) {
  const { hostname, port: serverPort, username } = new URL(databaseUrl);
  const folder = temporaryFolder();
  const path = (name) => join(folder.path, name);
  const { port, close: freePort } = await serveOnLoopback(createServer);
  await freePort();
  if (tls) {
    const subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"];
    const key = ["-newkey", "rsa:2048", "-nodes", "-keyout", path("key.pem")];
    execFileSync("openssl", ["req", "-x509", ...key, ...subject, "-out", path("cert.pem")], { stdio: "ignore" });
    chmodSync(path("key.pem"), 0o644);
  }
  const all = {
    listen_addr: "127.0.0.1",
    listen_port: port,
    unix_socket_dir: "",
    auth_type: "trust",
    auth_file: path("users"),
    ...(tls && {
      client_tls_sslmode: "require",
      client_tls_key_file: path("key.pem"),
      client_tls_cert_file: path("cert.pem"),
    }),
    ...settings,
  };
  const lines = Object.entries(all).map(([name, value]) => `${name} = ${value}`);
  writeFileSync(path("users"), `"${username}" ""\n`);
  writeFileSync(
    path("pgbouncer.ini"),
    ["[databases]", `* = host=${hostname} port=${serverPort}`, "[pgbouncer]", ...lines, ""].join("\n"),
  );
  chmodSync(folder.path, 0o755);

  // It refuses to run as root.
  const user = process.getuid() === 0 ? ["-u", "postgres"] : [];
  const child = spawn("pgbouncer", [...user, path("pgbouncer.ini")], {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
  });
  let log = "";
  await new Promise((resolve, reject) => {
    child.stderr.on("data", (text) => (log += text).includes("process up") && resolve());
    child.on("error", reject).on("exit", () => reject(new Error(`pgbouncer ended: ${log}`)));
  });
  return {
    url: databaseUrl.replace(`${hostname}:${serverPort}`, `${tls ? "localhost" : "127.0.0.1"}:${port}`),
    certificate: path("cert.pem"),
    async close() {
      child.kill("SIGKILL");
      await once(child, "exit");
      folder.remove();
    },
  };
}
