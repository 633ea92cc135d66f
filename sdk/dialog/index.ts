export { createDialog, type DialogOptions } from "./create-dialog";
