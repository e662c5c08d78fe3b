//! Finds where a term can take its next step. The subterm that a rule rewrites is a *redex*, and
//! the rest of the term around it is an *evaluation context*.

use crate::{Context, Expr, Head, Rule, Semantics, Term};

/// A set of rules, as bits that index [`Semantics::definitions`].
pub(crate) type Matches = u64;

/// The standard rules whose left-hand side has the form of `term`. They are the first ten
/// definitions, in the order of [`Rule::CORE`] and then `arith`.
#[inline(always)]
pub(super) fn standard_matches(term: &Term) -> Matches {
    let rule = |rule: Rule| 1 << rule.core_index().unwrap_or(Rule::CORE.len());
    match term.view() {
        Expr::App(f, v) if matches!(f.head(), Head::Lam(_)) && v.is_value() => rule(Rule::Apply),
        Expr::If(c, ..) if c.as_bool() == Some(true) => rule(Rule::IfTrue),
        Expr::If(c, ..) if c.as_bool() == Some(false) => rule(Rule::IfFalse),
        Expr::Ref(_, v) if v.is_value() => rule(Rule::New),
        Expr::Get(l) if l.as_loc().is_some() => rule(Rule::Get),
        Expr::Set(l, v) if l.as_loc().is_some() && v.is_value() => rule(Rule::Set),
        Expr::Fork(_) => rule(Rule::Fork),
        Expr::Join(r) if r.as_rev().is_some() => rule(Rule::Join) | rule(Rule::JoinError),
        Expr::Op(_, m, n) if m.as_int().is_some() && n.as_int().is_some() => rule(Rule::Arith),
        _ => 0,
    }
}

impl Semantics {
    /// The grammar of evaluation contexts, one form at a time: whether the hole may lie in the
    /// child of `parent` at `index`.
    ///
    /// `E ::= □ | E e | v E | E ? e : e | ref E | !E | E := e | l := E | rjoin E | E op e | v op E`
    ///
    /// The parts of a tuple, a list or a tagged value are evaluated from left to right, as are the
    /// operands that a primitive [evaluates](crate::Primitive::evaluating).
    #[inline]
    pub fn is_hole(&self, parent: &Term, index: usize) -> bool {
        let standard = match parent.view() {
            Expr::App(left, _) | Expr::Op(_, left, _) => index == 0 || left.is_value(),
            Expr::Set(target, _) => index == 0 || target.as_loc().is_some(),
            Expr::If(..) | Expr::Ref(..) | Expr::Get(_) | Expr::Join(_) => index == 0,
            Expr::Prim(name, operands) => self.primitive(name).is_some_and(|primitive| {
                primitive.evaluated.get(index) == Some(&true)
                    && primitive.pending(operands).is_none_or(|pending| index <= pending)
            }),
            Expr::Pair(first, _) | Expr::Cons(first, _) => index == 0 || first.is_value(),
            Expr::Tagged(..) => index == 0,
            _ => false,
        };
        let changes = self.points.contexts.iter();
        changes.rev().find_map(|change| change(parent, index)).unwrap_or(standard)
    }

    /// Whether `term` has the form of some rule's left-hand side, whatever its side condition says.
    #[inline]
    pub fn is_redex(&self, term: &Term) -> bool {
        self.matches(term) != 0
    }

    #[inline(always)]
    fn matches(&self, term: &Term) -> Matches {
        let custom = self.points.patterns.iter().filter(|(_, pattern)| pattern(term));
        custom.fold(standard_matches(term) & self.standard_patterns, |set, (at, _)| set | 1 << at)
    }

    /// Every way to read `term` as `E[redex]`, leftmost first. These are what the rules step.
    pub fn redexes<'t>(&self, term: &'t Term) -> Vec<(Context<'t>, &'t Term)> {
        let mut found = Vec::new();
        self.each_redex(term, |context, redex, _| found.push((context.clone(), redex)));
        found
    }

    /// Figure 2: every `(E, r)` with `term ▷ (E, r)`. Unlike [`Semantics::redexes`] it does not
    /// look inside a redex, and the paper proves that this makes no difference.
    pub fn decompose<'t>(&self, term: &'t Term) -> Vec<(Context<'t>, &'t Term)> {
        let mut found = Vec::new();
        self.walk(term, &mut Context::hole(), &mut |context, redex, _| {
            found.push((context.clone(), redex));
            false
        });
        found
    }

    /// The subterm at which the evaluation of `term` stops: its first redex, or else the innermost
    /// form in an evaluation context that has nothing left to evaluate.
    pub fn focus<'t>(&self, mut term: &'t Term) -> &'t Term {
        loop {
            let mut children = term.children().iter().enumerate();
            match children.find(|(at, child)| !child.is_value() && self.is_hole(term, *at)) {
                Some((_, child)) if !self.is_redex(term) => term = child,
                _ => return term,
            }
        }
    }

    #[inline]
    pub(crate) fn each_redex<'t>(
        &self,
        term: &'t Term,
        mut visit: impl FnMut(&Context<'t>, &'t Term, Matches),
    ) {
        if self.is_inert(term) {
            return;
        }
        self.walk(term, &mut Context::hole(), &mut |context, redex, matches| {
            visit(context, redex, matches);
            true
        });
    }

    /// A value is no redex and holds none, unless a user's rules or contexts say otherwise.
    #[inline]
    fn is_inert(&self, term: &Term) -> bool {
        term.is_value() && !self.points.reshapes_redexes
    }

    /// `visit` says whether to go on inside the redex.
    fn walk<'t>(
        &self,
        term: &'t Term,
        context: &mut Context<'t>,
        visit: &mut dyn FnMut(&Context<'t>, &'t Term, Matches) -> bool,
    ) {
        let matches = self.matches(term);
        if matches != 0 && !visit(context, term, matches) {
            return;
        }
        for (index, child) in term.children().iter().enumerate() {
            if !self.is_inert(child) && self.is_hole(term, index) {
                context.push(term, index);
                child.descend(|| self.walk(child, context, visit));
                context.pop();
            }
        }
    }
}
