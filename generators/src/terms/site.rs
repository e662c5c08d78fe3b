//! One place in a term, with the variables in scope there.

use revcheck_semantics::{Expr, Name, Term};

/// The subterm at one position of a whole term.
pub(crate) struct Site<'a> {
    pub(crate) whole: &'a Term,
    pub(crate) term: &'a Term,
    /// The variables that may be used here, innermost first, those free in the whole last.
    pub(crate) scope: Vec<Name>,
    /// Each enclosing term from the outside in, with the child that leads here.
    path: Vec<(&'a Term, usize)>,
}

impl<'a> Site<'a> {
    /// Node number `position` of `whole`, counting each node before its children.
    pub(crate) fn at(whole: &'a Term, mut position: usize) -> Self {
        let (mut term, mut path) = (whole, Vec::new());
        let mut binders = Vec::from_iter(whole.free_variables());
        while position > 0 {
            position -= 1;
            if let Expr::Lam(name, _) = term.view()
                && name != Name::WILDCARD
            {
                binders.retain(|&other| other != name);
                binders.push(name);
            }
            let mut index = 0;
            while position >= term.children()[index].size() {
                position -= term.children()[index].size();
                index += 1;
            }
            path.push((term, index));
            term = &term.children()[index];
        }
        binders.reverse();
        Site { whole, term, scope: binders, path }
    }

    /// Whether this is the λ of a `let`, which is better edited together with its argument.
    pub(crate) fn is_let_binder(&self) -> bool {
        matches!(self.term.view(), Expr::Lam(..))
            && matches!(self.path.last(), Some((parent, 0)) if matches!(parent.view(), Expr::App(..)))
    }

    /// The whole term with `replacement` here, unless that would free a variable.
    pub(crate) fn plug(&self, replacement: Term) -> Option<Term> {
        let scoped = replacement.free_variables().iter().all(|name| self.scope.contains(name));
        scoped.then(|| self.graft(replacement))
    }

    /// The whole term with `replacement` here, whatever its variables.
    pub(crate) fn graft(&self, replacement: Term) -> Term {
        let outwards = self.path.iter().rev();
        outwards.fold(replacement, |child, &(parent, index)| parent.with_child(index, child))
    }

    /// The nearest variables in scope.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Term> {
        self.scope.iter().take(5).map(|&name| Term::var(name))
    }
}
