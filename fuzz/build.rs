//! Stops libFuzzer from recording every comparison in the targets whose bytes are choices.
//!
//! It records the two sides of a comparison so that it can copy one into the input. That helps a
//! parser, but no byte of a choice is ever compared with anything that it could learn from. `cargo
//! fuzz` always compiles the calls in, so the linker is told to send them to an empty function.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").as_deref() != Ok("linux") {
        return;
    }
    let sized = |name| [1, 2, 4, 8].map(|bytes| format!("{name}{bytes}"));
    let hooks = [sized("cmp"), sized("const_cmp")].concat();
    for hook in hooks.iter().map(String::as_str).chain(["switch", "pc_indir"]) {
        let hook = format!("__sanitizer_cov_trace_{hook}");
        for target in ["schedule", "differential", "histories"] {
            let redirect = format!("--wrap={hook},--defsym=__wrap_{hook}=revcheck_fuzz_ignore");
            println!("cargo:rustc-link-arg-bin={target}=-Wl,{redirect}");
        }
    }
}
