//! Edits that let a stuck program run on, at the price of a few nodes.

use revcheck_semantics::{Expr, Name, Semantics, Term};

use crate::programs::vocabulary::Vocabulary;
use crate::terms::{Site, bind_all};
use crate::{Choices, Config};

/// `program` with one form changed in a way that may keep it from getting stuck, smallest first.
pub(super) fn repairs(semantics: &Semantics, program: &Term) -> Vec<Term> {
    let vocabulary = Vocabulary::whole(semantics, &Config::new(), &mut Choices::seeded(0, 0));
    let mut all = Vec::new();
    for (position, node) in program.subterms().enumerate() {
        if node.as_let().is_some() || node.is_value() {
            continue;
        }
        let mut forms = node.children().to_vec();
        forms.extend(in_turn(node));
        if let Expr::Prim(name, _) = node.view() {
            let types = semantics.primitive(name).into_iter().flat_map(|it| it.operands());
            let typed = types.zip(0..node.children().len());
            forms.extend(typed.map(|(ty, at)| node.with_child(at, vocabulary.simplest(ty))));
        }
        let site = Site::at(program, position);
        all.extend(forms.into_iter().map(|form| site.graft(form)));
    }
    all.sort_by_key(Term::size);
    all
}

/// `a b` as `let x = a in b; x`, which holds the value of `a` while `b` runs, as `a b` does.
fn in_turn(node: &Term) -> Option<Term> {
    let [first, second] = node.children() else { return None };
    if first.is_value() {
        return Some(Term::seq(second.clone(), first.clone()));
    }
    let name = (0..).map(Name::nth).find(|&name| !second.has_free(name))?;
    Some(bind_all(vec![(name, first.clone()), (Name::WILDCARD, second.clone())], Term::var(name)))
}
