//! Running a long chain of `let`s in linear time.
//!
//! The rule `apply` takes `let x = v in rest` to `[v/x]rest`, which copies `rest` as far as the last
//! use of `x`. A program that binds n variables and uses them all at its end would take n² time. So
//! the machine sets a long `rest` aside, leaves `let x = e in …` in the state, and collects the
//! substitutions that `rest` is owed. When the rule has fired on `let x = v in …`, the machine takes
//! the next `let` off `rest`, and substitutes into its bound expression only.
//!
//! No standard rule looks into the body of a function before applying it, so none can tell the
//! difference. [`LongLets::restore`] gives the term that the rules alone would have made.

use std::sync::LazyLock;

use crate::bindings::{Bindings, LazyTerm};
use crate::{Context, Expr, Name, Term, substitution};

/// The body of a `let` is set aside if it has more nodes than this.
const LONG: usize = 1_000;

/// A larger value is substituted at once, since it may take long to see whether it is closed.
const LARGEST_VALUE: usize = 10_000;

static ELLIPSIS: LazyLock<Name> = LazyLock::new(|| Name::new("…"));

/// The function `λx. rest` of a `let` whose bound expression is being evaluated.
#[derive(Clone)]
struct SetAside {
    /// `λx. …`, which stands for it in the state. It is recognised by its address.
    stand_in: Term,
    function: Term,
    /// The substitutions that `function` is owed. They leave out `x`.
    bindings: Bindings,
    /// An upper bound on its size after those, together with that of the functions further out.
    size_bound: usize,
}

/// The `let`s that one revision has set aside, outermost first.
#[derive(Clone, Default)]
pub(super) struct LongLets(Vec<SetAside>);

impl LongLets {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// An upper bound on the nodes that [`LongLets::restore`] can add.
    pub(super) fn size_bound(&self) -> usize {
        self.0.last().map_or(0, |last| last.size_bound)
    }

    /// Whether `term` is a `let` with a long body.
    #[inline]
    pub(super) fn is_long(term: &Term) -> bool {
        term.size() > LONG && term.as_let().is_some_and(|(_, _, body)| body.size() > LONG)
    }

    /// Follows a step of `apply` that took `redex` to `result`, and gives the term that the state
    /// is to hold in place of the redex. If the redex had a stand-in, the true one is put in `redex`.
    pub(super) fn after_apply(&mut self, redex: &mut LazyTerm, result: Term) -> Term {
        let Expr::App(applied, v) = redex.get().view() else { return result };
        let Some(SetAside { function, mut bindings, .. }) = self.pop_for(applied) else {
            return self.enter(&result, Bindings::new());
        };
        let Expr::Lam(x, rest) = function.view() else { unreachable!("only functions are kept") };
        let v = v.clone();
        if v.size() > LARGEST_VALUE || !v.is_closed() {
            let rest = bindings.substitute(rest);
            let result = substitution::avoiding(&v, x, &rest);
            *redex = LazyTerm::Ready(Term::let_in(x, v, rest));
            return self.enter(&result, Bindings::new());
        }
        *redex = LazyTerm::pending(bindings.clone(), Term::app(function.clone(), v.clone()));
        if rest.may_have_free(x) {
            bindings.insert(x, &v);
        }
        self.enter(rest, bindings)
    }

    /// The term that stands for `bindings.substitute(term)` in the state.
    fn enter(&mut self, term: &Term, mut bindings: Bindings) -> Term {
        let Some((x, bound, rest)) = term.as_let().filter(|_| Self::is_long(term)) else {
            return bindings.substitute(term);
        };
        let bound = bindings.substitute(bound);
        bindings.remove(x);
        if !bindings.may_change(rest) {
            if !rest.may_have_free(x) {
                return term.with_child(1, bound);
            }
            bindings = Bindings::new();
        }
        let (function, stand_in) = (term.children()[0].clone(), Term::lam(x, Term::var(*ELLIPSIS)));
        let size_bound = self.size_bound().saturating_add(bindings.size_bound(&function));
        self.0.push(SetAside { stand_in: stand_in.clone(), function, bindings, size_bound });
        Term::app(stand_in, bound)
    }

    fn pop_for(&mut self, stand_in: &Term) -> Option<SetAside> {
        self.0.pop_if(|last| last.stand_in.is_shared_with(stand_in))
    }

    /// Puts back what the stand-ins in `expr` stand for. `expr` is the revision's expression or an
    /// inner part of it around the redex.
    pub(super) fn restore(&mut self, expr: &Term) -> Term {
        // Stand-ins lie along the path that evaluation takes, which enters the first child that is
        // not a value.
        let (mut context, mut inside) = (Context::hole(), expr);
        while let Some(at) = inside.children().iter().position(|child| !child.is_value())
            && !inside.is_value()
        {
            context.push(inside, at);
            inside = &inside.children()[at];
        }
        let mut put_back =
            |term: Term| match term.children().first().and_then(|first| self.pop_for(first)) {
                Some(kept) => term.with_child(0, kept.bindings.substitute(&kept.function)),
                None => term,
            };
        let innermost = put_back(inside.clone());
        let frames = context.frames().iter();
        frames.rfold(innermost, |inside, (frame, at)| put_back(frame.with_child(*at, inside)))
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use crate::{Limit, Limits, Machine, Outcome, Rule, Semantics, State, Subst, Term, rules};

    /// Checks each state and redex of the machine against those that the rules alone give. Returns
    /// the outcome, and the number of steps after which something was set aside.
    fn compare(semantics: &Semantics, program: &Term, limits: Limits) -> (Outcome, usize) {
        let mut machine = Machine::new(semantics, program.clone(), limits);
        let (mut state, mut set_aside) = (State::initial(program.clone()), 0);
        while let Some(action) = machine.step(|_| 0) {
            assert_eq!(limits.exceeded_by(&state), None);
            let steps = semantics.steps_with(&state, action.revision(), action.fresh());
            assert!(steps[0].rule() == action.rule() && steps[0].redex() == action.redex());
            state = steps[0].next().clone();
            assert!(machine.state() == state, "after step {}", machine.steps());
            set_aside += usize::from(*machine.inner_state() != state);
        }
        assert!(machine.state() == state);
        (machine.outcome(), set_aside)
    }

    /// A chain that rebinds variables, binds functions and open terms, and holds other chains.
    fn chain(rng: &mut ChaCha8Rng, links: usize, nested: usize) -> String {
        let mut text = String::new();
        for link in 0..links {
            let [a, b, c] = [(); 3].map(|()| format!("v{}", rng.random_range(0..90)));
            text += &match rng.random_range(0..40) {
                _ if link == 9 && nested > 0 => {
                    let (deep, inner) = ("1 + (".repeat(20), chain(rng, links, nested - 1));
                    format!("let {a} = {deep}{inner}{} in ", ")".repeat(20))
                }
                _ if link == 12 && nested > 0 => format!("rfork ({}); ", chain(rng, links, 0)),
                0 => format!("let g = \\u. free in let free = {a} in "),
                1..6 => format!("let f = \\{a}. {a} + {b} in "),
                6..12 => format!("let {a} = f {b} in "),
                12..18 => format!("l := {a}; "),
                18..24 => format!("let {a} = (rjoin (rfork (l := {b})); !l) in "),
                _ => format!("let {a} = {b} + {c} in "),
            };
        }
        text + "g; v0 + v89"
    }

    fn parse(text: &str) -> Term {
        crate::syntax::parse_term(text, &Semantics::new()).unwrap()
    }

    fn workers(n: usize) -> Term {
        let forks: String = (0..n).map(|i| format!("let r{i} = rfork (x := {i}) in ")).collect();
        let joins: String = (0..n).map(|i| format!("rjoin r{i}; ")).collect();
        parse(&format!("let x = ref 0 in {forks}{joins}!x"))
    }

    #[test]
    fn random_chains_have_the_states_and_redexes_of_the_rules() {
        let start: String = (0..90).map(|n| format!("let v{n} = {n} in ")).collect();
        for seed in 0..2 {
            let chain = chain(&mut ChaCha8Rng::seed_from_u64(seed), 200, 1);
            let text =
                format!("let l = ref 0 in let f = \\n. n in let g = \\u. free in {start}{chain}");
            let (outcome, set_aside) = compare(&Semantics::new(), &parse(&text), Limits::LONG);
            assert!(matches!(outcome, Outcome::Finished(_)) && set_aside > 100, "{outcome:?}");
        }
    }

    #[test]
    fn a_limit_is_met_at_the_same_step() {
        let functions: String =
            (0..12).map(|n| format!("let f{} = \\u. f{n} f{n} in ", n + 1)).collect();
        let program = parse(&format!("let f0 = unit in {functions}{}unit", "f12; ".repeat(400)));
        let outcome = compare(&Semantics::new(), &program, Limits::LONG.with_term_size(50_000));
        assert!(matches!(outcome, (Outcome::OutOfFuel(Limit::TermSize(_)), 1..)), "{outcome:?}");
        for fuel in 20..25 {
            let (outcome, _) =
                compare(&Semantics::new(), &workers(300), Limits::LONG.with_steps(fuel));
            assert_eq!(outcome, Outcome::OutOfFuel(Limit::Steps(fuel)));
        }
    }

    #[test]
    fn nothing_is_set_aside_where_a_change_could_see_it() {
        let limits = Limits::LONG.with_steps(12);
        assert!(compare(&Semantics::new(), &workers(150), limits).1 > 0);
        for semantics in [
            Semantics::new().with_settings(|s| s.subst = Subst::Paper),
            Semantics::new().with_substitution(crate::substitution::avoiding),
            Semantics::new().with_rule(Rule::Apply, rules::apply),
            Semantics::new().with_fork_condition(|state, _, r| !state.revisions().contains(r)),
        ] {
            assert_eq!(compare(&semantics, &workers(150), limits).1, 0);
        }
    }

    /// The cost of a step depends on the size of the expression that the state holds.
    #[test]
    fn the_state_holds_little_of_a_long_chain() {
        let semantics = Semantics::new();
        let (mut machine, mut nodes) = (Machine::new(&semantics, workers(4_000), Limits::LONG), 0);
        while let Some(action) = machine.step(|_| 0) {
            nodes += machine.inner_state().get(action.revision()).map_or(0, |l| l.expr().size());
        }
        assert_eq!(machine.outcome(), Outcome::Finished(Term::int(3_999)));
        assert!(nodes < 50 * machine.steps() as usize, "{nodes}");
    }
}
