import { accountRoutes } from "./account-routes";
import { approvalRoutes } from "./approval-routes";
import { capabilityRoutes } from "./capability-routes";
import { confirmationRoutes } from "./confirmation-routes";
import { factorRoutes } from "./factor-routes";
import { manageRoutes } from "./manage-routes";
import { requestRoutes } from "./request-routes";
import type { Route } from "./route";
import { sessionRoutes } from "./session-routes";
import { walletRoutes } from "./wallet-routes";

export const nativeRoutes: Route[] = [
  ...approvalRoutes,
  ...requestRoutes,
  ...confirmationRoutes,
  ...capabilityRoutes,
  ...sessionRoutes,
  ...factorRoutes,
  ...walletRoutes,
  ...accountRoutes,
  ...manageRoutes,
];
