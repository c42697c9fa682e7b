/** What a job module's tasks are asked to do. */
export interface ModuleWork {
  kind: 'module';
  /** The SHA-256 of the bundle, which lies at `bundles/<hash>.js` in the work folder. */
  bundle: string;
  /** The job's parameters, serialised. */
  params: string;
  /** Set for a watch whose stored approximate distinct counts are of that version. */
  sketchVersion?: 1;
}
