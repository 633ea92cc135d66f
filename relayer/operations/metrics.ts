import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from "prom-client";
import { secondsUntil } from "../common/clock";
import type { ApprovalContext } from "../core/chain-context";
import { findWatch } from "../core/wallets/chain-state";

/** Every field comes from a fixed set, never from the request, so no client can add a time series. */
export interface AnsweredRequest {
  face: string;
  /** The method and pattern of the route, or `none`. */
  route: string;
  status: number;
  refusal: string | undefined;
  seconds: number;
}

export interface Metrics {
  readonly contentType: string;
  admits(token: string | undefined): boolean;
  count(request: AnsweredRequest): void;
  render(): Promise<string>;
}

const BUCKETS = [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10];

/** Nothing is measured unless `metrics.token` is set. */
export function createMetrics(ctx: ApprovalContext, isReady: () => Promise<boolean>): Metrics | undefined {
  const { token } = ctx.settings.metrics;
  if (!token) return undefined;
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  const requests = new Counter({
    name: "only2fa_requests_total",
    help: "Requests answered",
    labelNames: ["face", "route", "status"],
    registers,
  });
  const refusals = new Counter({
    name: "only2fa_refusals_total",
    help: "Requests refused, by the native API's error code",
    labelNames: ["face", "code"],
    registers,
  });
  const duration = new Histogram({
    name: "only2fa_request_duration_seconds",
    help: "Time to answer a request",
    labelNames: ["face", "route"],
    buckets: BUCKETS,
    registers,
  });
  const gauges = [readyGauge(isReady), outboxGauge(ctx, isReady), chainGauge(ctx), watchGauge(ctx, isReady)];
  for (const gauge of gauges) registry.registerMetric(gauge);

  return {
    contentType: registry.contentType,
    // Keyed hashes are compared, so the time taken tells nothing of the token.
    admits: (offered = "") => ctx.hash("metrics", offered) === ctx.hash("metrics", token),
    count({ face, route, status, refusal, seconds }) {
      requests.inc({ face, route, status });
      duration.observe({ face, route }, seconds);
      if (refusal) refusals.inc({ face, code: refusal });
    },
    render: () => registry.metrics(),
  };
}

function readyGauge(isReady: () => Promise<boolean>): Gauge {
  return new Gauge({
    name: "only2fa_ready",
    help: "1 if the database answers",
    registers: [],
    async collect() {
      this.set(Number(await isReady()));
    },
  });
}

function outboxGauge({ db }: ApprovalContext, isReady: () => Promise<boolean>): Gauge {
  const waiting = db
    .selectFrom("outbox")
    .select(["kind", db.fn.countAll<number>().as("count")])
    .groupBy("kind");
  return new Gauge({
    name: "only2fa_outbox_messages",
    help: "Mails and notices that wait to be sent, for all instances together",
    labelNames: ["kind"],
    registers: [],
    async collect() {
      // A scrape is needed most while the database is away.
      const rows = (await isReady()) && (await waiting.execute().catch(() => undefined));
      this.reset();
      if (!rows) return;
      for (const kind of ["mail", "sms", "webhook"])
        this.set({ kind }, rows.find((row) => row.kind === kind)?.count ?? 0);
    },
  });
}

function chainGauge({ chains, signer }: ApprovalContext): Gauge {
  return new Gauge({
    name: "only2fa_chain_ok",
    help: "1 if the chain's node answers and its authenticator trusts this instance's signer",
    labelNames: ["chain"],
    registers: [],
    async collect() {
      await Promise.all(
        [...chains].map(async ([id, chain]) => {
          this.set({ chain: id }, Number(await chain.trusts(signer.address).catch(() => false)));
        }),
      );
    },
  });
}

function watchGauge(ctx: ApprovalContext, isReady: () => Promise<boolean>): Gauge {
  const startedAt = ctx.clock();
  return new Gauge({
    name: "only2fa_chain_unwatched_seconds",
    help: "Time since any instance read the authenticator's events up to the chain's head",
    labelNames: ["chain"],
    registers: [],
    async collect() {
      this.reset();
      if (!(await isReady())) return;
      for (const [id, chain] of ctx.chains) {
        const watch = await findWatch(ctx, chain).catch(() => undefined);
        this.set({ chain: id }, secondsUntil(ctx.clock(), watch?.checkedAt ?? startedAt));
      }
    },
  });
}
