//! Bytes choose a program, then every scheduling and identifier decision. The lemmas judge it.

#![no_main]

revcheck_fuzz::case_target!(revcheck_fuzz::targets::schedule);
