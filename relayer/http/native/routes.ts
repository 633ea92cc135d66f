import { accountRoutes } from "./account-routes";
import { approvalRoutes } from "./approval-routes";
import { factorRoutes } from "./factor-routes";
import type { Route } from "./route";
import { sessionRoutes } from "./session-routes";
import { walletRoutes } from "./wallet-routes";

export const nativeRoutes: Route[] = [
  ...approvalRoutes,
  ...sessionRoutes,
  ...factorRoutes,
  ...walletRoutes,
  ...accountRoutes,
];
