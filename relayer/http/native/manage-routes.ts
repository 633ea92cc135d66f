import { manageGroupRoutes } from "./manage-group-routes";
import { manageJobRoutes } from "./manage-job-routes";
import { manageOrganisationRoutes } from "./manage-organisation-routes";
import { manageUserRoutes } from "./manage-user-routes";
import type { Route } from "./route";

/** The admin API. It is not at `/v1/admin`, because Teamwire's API has `/v<number>/admin`. */
export const manageRoutes: Route[] = [
  ...manageUserRoutes,
  ...manageJobRoutes,
  ...manageGroupRoutes,
  ...manageOrganisationRoutes,
];
