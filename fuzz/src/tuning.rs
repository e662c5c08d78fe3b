//! Keeps libFuzzer's own bookkeeping from taking most of the time.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The function that `build.rs` puts in place of libFuzzer's records of comparisons.
#[unsafe(no_mangle)]
extern "C" fn revcheck_fuzz_ignore() {}

/// Starts the fuzzer again with `-entropic=0`, unless the user has set that flag.
///
/// To choose which input to mutate, libFuzzer by default looks up each branch that an input took in
/// a list. One case takes thousands of branches, so the search costs more than the case does.
pub fn set_default_flags() {
    #[cfg(unix)]
    {
        use std::env;
        use std::os::unix::process::CommandExt;

        let is_set = env::args_os().any(|arg| arg.to_string_lossy().starts_with("-entropic="));
        if let (false, Ok(fuzzer)) = (is_set, env::current_exe()) {
            let mut again = std::process::Command::new(fuzzer);
            // This returns only if it fails, and then the fuzzer goes on with the slower default.
            let _ = again.arg("-entropic=0").args(env::args_os().skip(1)).exec();
        }
    }
}
