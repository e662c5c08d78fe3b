//! Bytes choose a history. A correct merge function and a correct replicated type must obey every
//! law on it, and its text must read back. To fuzz your own type, put it in their place.

#![no_main]

#[path = "../../examples/merge_laws.rs"]
mod example;

use std::sync::LazyLock;

use revcheck::laws::{History, Laws, Tester};

static TESTERS: LazyLock<[Tester; 2]> = LazyLock::new(|| {
    [Laws::merge::<example::KeyByKey>(), Laws::replica::<example::List>()]
        .map(|laws| laws.out("revcheck-failures").tester().unwrap_or_else(|e| panic!("{e}")))
});

libfuzzer_sys::fuzz_target!(init: revcheck_fuzz::tuning::set_default_flags(), |bytes: &[u8]| {
    for tester in &*TESTERS {
        tester.fuzz(bytes);
        let history = tester.history(bytes);
        assert_eq!(History::parse(&history.to_string()).ok(), Some(history));
    }
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    revcheck_fuzz::mutate(data, size, max_size, seed)
});
