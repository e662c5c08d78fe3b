//! The fuzzer's bytes are parsed as a program's file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| revcheck_fuzz::targets::parse(bytes));
