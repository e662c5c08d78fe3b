use revcheck_semantics::{Case, Lid, Local, Renaming, Rid, Semantics, State};

use crate::support::naive::{self, Identifiers};
use crate::support::on_a_few_states;
use crate::{Answer, Oracle, Violation};

/// `renaming-laws`: `R α β` renames every identifier and nothing else. It has the identity,
/// composition and inverse laws, distributes over plugging and `::`, and maps `RID` and `LID` by α
/// and β. A swap of two identifiers that do not occur changes nothing.
///
/// Isabelle: `R_S_implements_renaming`, `eliminate_swap_val` and the other laws of theory
/// `Renaming`. This judges revcheck's own renaming, on a few states of each execution.
pub fn renaming_laws() -> Oracle {
    let about = "renaming has its identity, composition, inverse, distribution and swap laws";
    Oracle::on_cases_with_limits("renaming-laws", about, |semantics, case| {
        judge(semantics, case, Renaming::state)
    })
    .with_lemma("eliminate_swap_val")
    .on_unreachable_states_too()
}

type Rename = fn(&Renaming, &State) -> State;

fn judge(semantics: &Semantics, case: &Case, rename: Rename) -> Answer {
    on_a_few_states(case, |state, _, is_repeat| {
        if is_repeat {
            return Answer::NotApplicable;
        }
        let Some(law) = broken_law(semantics, case.renaming(), state, rename) else {
            return Answer::Held;
        };
        Violation::new(format!(
            "Renaming breaks the law that {law}. This is a bug in revcheck, not in the semantics."
        ))
        .with_state("the state", state.clone())
        .with_state("renamed", rename(case.renaming(), state))
        .into()
    })
}

fn broken_law(
    semantics: &Semantics,
    f: &Renaming,
    s: &State,
    rename: Rename,
) -> Option<&'static str> {
    let (renamed, ids) = (rename(f, s), Identifiers::of(s));
    let (l, r) = (s.unused_location(), s.unused_revision());
    let idle = Renaming::swap_locations(l, Lid(l.0.saturating_add(1)))
        .then(&Renaming::swap_revisions(r, Rid(r.0.saturating_add(1))));
    // A second renaming that does not commute with the first, as a rule.
    let g =
        Renaming::swap_locations(ids.locations.iter().next().map_or(l, |l| f.location(l)), l).then(
            &Renaming::swap_revisions(ids.revisions.iter().next().map_or(r, |r| f.revision(r)), r),
        );
    let images = Identifiers {
        locations: ids.locations.iter().map(|l| f.location(l)).collect(),
        revisions: ids.revisions.iter().map(|r| f.revision(r)).collect(),
    };
    let cached = Identifiers { locations: renamed.locations(), revisions: renamed.revisions() };
    let locals = |law: &dyn Fn(&Local, &Local) -> bool| {
        s.iter().all(|(r, local)| renamed.get(f.revision(r)).is_some_and(|image| law(local, image)))
    };
    let plugs = |local: &Local, image: &Local| {
        semantics.redexes(local.expr()).iter().all(|(context, redex)| {
            let cut = revcheck_semantics::Context::cut(image.expr(), context.path());
            cut.is_some_and(|(context, _)| context.plug(f.term(redex)) == *image.expr())
        })
    };
    let laws = [
        ("the identity changes nothing", rename(&Renaming::identity(), s) == *s),
        ("a swap of identifiers that do not occur changes nothing", rename(&idle, s) == *s),
        ("RID and LID of the result are the images of RID and LID", cached == images),
        ("the inverse undoes it", rename(&f.inverse(), &renamed) == *s),
        ("two in a row are their composition", rename(&g, &renamed) == rename(&f.then(&g), s)),
        (
            "it distributes over σ::τ",
            locals(&|local, image| f.store(&local.visible()) == image.visible()),
        ),
        ("it distributes over plugging", locals(&plugs)),
        ("it renames each identifier and nothing else", renamed == naive::rename(f, s)),
    ];
    laws.into_iter().find(|(_, holds)| !holds).map(|(law, _)| law)
}

#[cfg(test)]
mod tests {
    use revcheck_semantics::{Store, Term};

    use super::*;
    use crate::tests::case;

    fn fault(rename: Rename) -> Option<String> {
        let program = "let a = ref 1 in let b = ref a in let r = rfork (a := b) in b := r; !a; a";
        let semantics = Semantics::new();
        let verdict = judge(&semantics, &case(&semantics, program), rename);
        verdict.violation().map(|violation| violation.message().into())
    }

    fn by_parts(
        f: &Renaming,
        s: &State,
        store: impl Fn(&Store) -> Store,
        expr: impl Fn(&Term) -> Term,
    ) -> State {
        let local = |l: &Local| Local::new(store(l.snapshot()), store(l.store()), expr(l.expr()));
        s.iter().map(|(r, of)| (f.revision(r), local(of))).collect()
    }

    #[test]
    fn each_kind_of_faulty_renaming_is_caught() {
        assert_eq!(fault(Renaming::state), None);
        let faulty: [(Rename, &str); 5] = [
            (|f, s| by_parts(f, s, |_| Store::new(), |e| f.term(e)), "the identity"),
            (|f, s| if f.is_identity() { s.clone() } else { State::new() }, "a swap"),
            (|_, s| s.clone(), "RID and LID"),
            (|f, s| by_parts(f, s, |store| f.store(store), Term::clone), "Renaming breaks"),
            (|f, s| f.inverse().state(s), "Renaming breaks"),
        ];
        for (rename, expected) in faulty {
            let message = fault(rename).expect(expected);
            assert!(message.contains(expected), "{message}");
        }
    }
}
