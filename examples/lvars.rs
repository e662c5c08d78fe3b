//! LVars: variables that all revisions share, and whose integer can only grow.
//!
//! `newlv` makes one that holds 0, and `put v n` raises it to at least `n`. `await v n` waits until
//! it has reached `n`, and then gives `n` and not the exact value. That is determinate.
//!
//! `freeze v` gives the exact value, and makes it an error to raise `v` afterwards. That is not
//! determinate, since a `put` may come before or after it. But it is quasi-deterministic: all the
//! executions that raise no error end alike.
//!
//! ```sh
//! cargo run --release --example lvars -- check
//! FREEZE=1 cargo run --release --example lvars -- check
//! FREEZE=1 cargo run --release --example lvars -- check --oracle determinacy
//! ```

use revcheck::oracles::claims;
use revcheck::semantics::Lid;
use revcheck::{Check, Primitive, Semantics, Site, Term, Type};

/// An LVar is a shared location that holds `(level, is_frozen)`.
pub fn stored(level: i64, is_frozen: bool) -> Term {
    Term::pair(Term::int(level), Term::bool(is_frozen))
}

/// The LVar that is the first operand, its level, and whether it is frozen.
pub fn lvar(at: &Site<'_>) -> Option<(Lid, i64, bool)> {
    let l = at.operand(0).as_loc()?;
    let [level, is_frozen] = at.shared().get(l)?.as_tuple()?;
    Some((l, level.as_int()?, is_frozen.as_bool()?))
}

/// The paper's calculus with `newlv`, `put` and `await`.
pub fn calculus() -> Semantics {
    let new = Primitive::new("newlv", [], Type::named("lvar"), |at| {
        let l = at.fresh_location();
        Some(at.reduce_to(Term::loc(l)).allocate_shared(l, stored(0, false)))
    });
    let put = Primitive::new("put", [Type::named("lvar"), Type::Int], Type::Unit, |at| {
        let ((l, level, is_frozen), n) = (lvar(at)?, at.operand(1).as_int()?);
        let done = at.reduce_to(Term::UNIT);
        Some(if is_frozen && n > level {
            done.note_shared("error", Term::bool(true))
        } else {
            done.write_shared(l, stored(level.max(n), is_frozen))
        })
    });
    let wait = Primitive::new("await", [Type::named("lvar"), Type::Int], Type::Int, |at| {
        let ((_, level, _), threshold) = (lvar(at)?, at.operand(1).as_int()?);
        (level >= threshold).then(|| at.reduce_to(Term::int(threshold)))
    });
    Semantics::new().with_primitive(new).with_primitive(put).with_primitive(wait)
}

/// The same with `freeze`.
pub fn with_freeze() -> Semantics {
    calculus().with_primitive(Primitive::new("freeze", [Type::named("lvar")], Type::Int, |at| {
        let (l, level, _) = lvar(at)?;
        Some(at.reduce_to(Term::int(level)).write_shared(l, stored(level, true)))
    }))
}

/// A campaign that holds `semantics` to quasi-determinism in place of determinacy.
pub fn check_up_to_errors(semantics: Semantics) -> Check {
    let claim = claims::quasi_determinism(|end| *end.shared().note("error") != Term::UNIT);
    Check::new(semantics).oracle(claim)
}

fn main() -> std::process::ExitCode {
    let freezes = std::env::var_os("FREEZE").is_some();
    revcheck::cli::main(if freezes {
        check_up_to_errors(with_freeze())
    } else {
        Check::new(calculus())
    })
}
