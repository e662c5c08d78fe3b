//! Bytes choose a case, on which the stepper must agree with the other implementations.

#![no_main]

revcheck_fuzz::case_target!(revcheck_fuzz::targets::differential);
