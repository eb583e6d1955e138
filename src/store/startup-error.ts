/** A reason not to start that the user can act on. Its message is one line and holds no secret. */
export class StartupError extends Error {
  override readonly name = "StartupError";
}
