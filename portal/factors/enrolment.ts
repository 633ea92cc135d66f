import type { ConfirmedFactor } from "../../sdk/client/api-types";

/** What every form that adds a factor takes. */
export interface EnrolmentProps {
  /** An operator's leave to enrol without proof. */
  enrolmentToken?: string;
  onAdded(factor: ConfirmedFactor): unknown;
}
