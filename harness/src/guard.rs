//! Turns a panic into a value.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    static PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// [`caught`], for code that calls rules and oracles.
pub fn guard<T>(f: impl FnOnce() -> T) -> Result<T, String> {
    caught(f).map_err(|panic| format!("A rule or an oracle {panic}"))
}

/// The message for a panic in our own code, which [`caught`] has described.
pub fn own_panic(panic: &str) -> String {
    format!("a bug in revcheck itself, which {panic}")
}

/// Runs `f`, or gives the place and message of its panic.
///
/// The panic is not printed, because shrinking repeats it hundreds of times. Panics elsewhere go
/// to the hook that was there before.
pub fn caught<T>(f: impl FnOnce() -> T) -> Result<T, String> {
    // Under `panic = "abort"` nothing can be caught, and the printed message is all the user gets.
    if cfg!(panic = "abort") {
        return Ok(f());
    }
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| match GUARDED.get() {
            true => PLACE.set(info.location().map(ToString::to_string)),
            false => previous(info),
        }));
    });
    let outer = GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(f));
    GUARDED.set(outer);
    result.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        let place = PLACE.take().map(|place| format!(" at {place}")).unwrap_or_default();
        format!("panicked{place}: {text}")
    })
}
