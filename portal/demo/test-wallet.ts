// Stands in for a wallet extension under `npm start`. The local chain holds its key and signs without asking.

interface Reply {
  result?: unknown;
  error?: { message: string };
}

window.ethereum = {
  async request(call) {
    const headers = { "content-type": "application/json" };
    const response = await fetch("test-wallet", { method: "POST", headers, body: JSON.stringify(call) });
    const { result, error } = (await response.json()) as Reply;
    if (error) throw Object.assign(new Error(error.message), error);
    return result;
  },
};
