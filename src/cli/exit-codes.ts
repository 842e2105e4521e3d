export enum ExitCode {
  Done = 0,
  CheckFailed = 1,
  BadInput = 2,
  InternalError = 70,
  Interrupted = 130,
}
