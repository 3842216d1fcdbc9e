/** Something that the user should know about a result. */
export interface Warning {
  readonly code:
    | 'TOLERANCE_NOT_REACHED'
    | 'FIELD_TOLERANCE_NOT_REACHED'
    | 'DEEP_SHADOW'
    | 'ASSUMED_DENSITY'
    | 'SLOW_CONVERGENCE'
    | 'ACTIVE_IMPEDANCE'
    | 'SOURCE_INSIDE_BODY';
  readonly message: string;
}
