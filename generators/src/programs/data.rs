//! Terms of the types that only extensions have: data, named types, and locations of one isolation
//! type.
//!
//! Each generator has its own way to make a part, such as using a variable that is in scope. So this
//! module only chooses a term's outermost form, its [`Outline`], and the generator fills it in.

use revcheck_semantics::{Isolation, Name, Primitive, Term, Type};

use super::vocabulary::{Vocabulary, versioned};
use crate::Choices;

/// The most items in a generated list.
const ITEMS: usize = 5;

#[derive(Clone, Copy)]
enum Form {
    Tuple,
    List,
    Tagged(Name),
    Location(Isolation),
    Primitive(Name),
}

/// A term's outermost form, and the type of each part with the fewest nodes that it takes.
pub(crate) struct Outline<'t> {
    form: Form,
    parts: Vec<(&'t Type, usize)>,
}

impl<'t> Outline<'t> {
    /// The nodes of the form itself.
    fn overhead(&self) -> usize {
        match self.form {
            Form::Tuple if self.parts.is_empty() => 1,
            Form::Tuple => self.parts.len() - 1,
            Form::List => self.parts.len() + 1,
            _ => 1,
        }
    }

    fn least(&self) -> usize {
        self.overhead() + self.parts.iter().map(|(_, least)| least).sum::<usize>()
    }

    /// The term whose parts `part` makes. It is given a type and a share of `room`, which is never
    /// less than the type needs.
    pub(crate) fn fill(self, room: usize, mut part: impl FnMut(&'t Type, usize) -> Term) -> Term {
        let spare = room.saturating_sub(self.least()) / self.parts.len().max(1);
        let mut parts = self.parts.into_iter().map(|(ty, least)| part(ty, least + spare));
        match self.form {
            Form::Tuple => Term::tuple(parts),
            Form::List => Term::list(parts),
            Form::Tagged(tag) => Term::tagged(tag, parts.next().unwrap_or_default()),
            Form::Location(of) => Term::new_ref(of, parts.next().unwrap_or_default()),
            Form::Primitive(name) => Term::prim(name, parts),
        }
    }
}

pub(crate) fn is_data(ty: &Type) -> bool {
    matches!(ty, Type::Tuple(_) | Type::List(_) | Type::Tagged(_))
}

/// The types directly inside `ty`.
pub(crate) fn inner_types(ty: &Type) -> Vec<&Type> {
    match ty {
        Type::Location(inner) | Type::List(inner) => vec![inner],
        Type::Function(from, to) => vec![from, to],
        Type::Tuple(parts) => parts.iter().collect(),
        Type::Tagged(cases) => cases.iter().map(|(_, payload)| payload).collect(),
        _ => Vec::new(),
    }
}

/// Whether `is_wanted` holds for `ty` or for a type anywhere inside it.
pub(crate) fn mentions(ty: &Type, is_wanted: &impl Fn(&Type) -> bool) -> bool {
    is_wanted(ty) || inner_types(ty).into_iter().any(|inner| mentions(inner, is_wanted))
}

/// The types of the operands of `primitive`, with each data type replaced by the types of its parts.
pub(crate) fn operand_parts(primitive: &Primitive) -> Vec<&Type> {
    let (mut parts, mut left) = (Vec::new(), Vec::from_iter(primitive.operands().iter().rev()));
    while let Some(ty) = left.pop() {
        if is_data(ty) { left.extend(inner_types(ty)) } else { parts.push(ty) }
    }
    parts
}

impl<'s> Vocabulary<'s> {
    /// Finds the smallest term of each named type. One maker may need the result of another, so
    /// this goes round until nothing gets smaller.
    pub(super) fn find_named_terms(&mut self) {
        loop {
            let smaller = self.primitives.iter().find_map(|primitive| {
                let Type::Named(name) = *primitive.result() else { return None };
                let operands = primitive.operands().iter().map(|ty| self.smallest(ty));
                let call = Term::prim(primitive.name(), operands.collect::<Option<Vec<_>>>()?);
                let known = self.smallest(primitive.result());
                known.is_none_or(|known| call.size() < known.size()).then_some((name, call))
            });
            let Some(smaller) = smaller else { return };
            self.named.insert(0, smaller);
        }
    }

    /// The smallest closed term of type `ty`, if there is any.
    fn smallest(&self, ty: &Type) -> Option<Term> {
        Some(match ty {
            Type::Bool => Term::bool(false),
            Type::Int => Term::int(0),
            Type::Handle => Term::fork(Term::UNIT),
            Type::Location(held) => versioned(self.smallest(held)?),
            Type::Function(_, to) => Term::lam(Name::WILDCARD, self.smallest(to)?),
            Type::Tuple(parts) => {
                Term::tuple(parts.iter().map(|it| self.smallest(it)).collect::<Option<Vec<_>>>()?)
            }
            Type::List(_) => Term::nil(),
            Type::Tagged(cases) => {
                let each = cases.iter().filter_map(|(tag, it)| Some((*tag, self.smallest(it)?)));
                let (tag, payload) = each.min_by_key(|(_, payload)| payload.size())?;
                Term::tagged(tag, payload)
            }
            Type::Named(name) => self.named.iter().find(|(it, _)| it == name)?.1.clone(),
            // A location that must hold another of its own type can never be made.
            Type::LocationOf(of) if self.holds_itself(*of) => return None,
            Type::LocationOf(of) => Term::new_ref(*of, self.smallest(self.made_from(*of))?),
            _ => Term::UNIT,
        })
    }

    fn holds_itself(&self, isolation: Isolation) -> bool {
        fn needs(words: &Vocabulary<'_>, ty: &Type, sought: Isolation, hops: usize) -> bool {
            match ty {
                Type::LocationOf(of) if *of == sought || hops == 0 => true,
                Type::LocationOf(of) => needs(words, words.made_from(*of), sought, hops - 1),
                Type::List(_) => false,
                _ => inner_types(ty).into_iter().any(|inner| needs(words, inner, sought, hops)),
            }
        }
        needs(self, self.made_from(isolation), isolation, self.semantics.isolation_types().len())
    }

    /// The smallest closed term of type `ty`, or `unit` if nothing makes one.
    pub(crate) fn simplest(&self, ty: &Type) -> Term {
        self.smallest(ty).unwrap_or(Term::UNIT)
    }

    /// The fewest nodes in a term that a generator makes for `ty`.
    pub(crate) fn least(&self, ty: &Type) -> usize {
        match ty {
            Type::Unit | Type::Bool | Type::Int => 1,
            Type::Handle => 2,
            Type::Location(inner) | Type::Function(_, inner) => 1 + self.least(inner),
            _ => self.simplest(ty).size(),
        }
    }

    /// A form for a term of type `ty` that fits in `room` nodes, or else the smallest there is.
    /// `None` for the types of the paper's calculus, and for one that has no closed term.
    pub(crate) fn outline<'t>(
        &self,
        ty: &'t Type,
        choices: &mut Choices,
        room: usize,
    ) -> Option<Outline<'t>>
    where
        's: 't,
    {
        let outline = |form, parts: Vec<&'t Type>| {
            let sized = |part| Some((part, self.smallest(part)?.size()));
            Some(Outline { form, parts: parts.into_iter().map(sized).collect::<Option<_>>()? })
        };
        let mut options: Vec<Outline<'t>> = match ty {
            Type::Tuple(parts) => Vec::from_iter(outline(Form::Tuple, parts.iter().collect())),
            Type::List(item) => {
                (0..=ITEMS).filter_map(|items| outline(Form::List, vec![item; items])).collect()
            }
            Type::Tagged(cases) => {
                cases.iter().filter_map(|(tag, it)| outline(Form::Tagged(*tag), vec![it])).collect()
            }
            Type::LocationOf(of) => {
                Vec::from_iter(outline(Form::Location(*of), vec![self.made_from(*of)]))
            }
            Type::Named(_) => (self.primitives.iter().filter(|it| it.result() == ty))
                .filter_map(|it| {
                    outline(Form::Primitive(it.name()), it.operands().iter().collect())
                })
                .collect(),
            _ => return None,
        };
        let room = room.max(options.iter().map(Outline::least).min()?);
        options.retain(|option| option.least() <= room);
        Some(options.swap_remove(choices.below(options.len())))
    }

    /// A closed term of type `ty`, in `room` nodes if any fits.
    pub(crate) fn literal(&self, ty: &Type, choices: &mut Choices, room: usize) -> Term {
        match (ty, self.outline(ty, choices, room)) {
            (_, Some(outline)) => {
                outline.fill(room, |part, room| self.literal(part, choices, room))
            }
            (Type::Bool, _) => Term::bool(choices.chance(1, 2)),
            (Type::Int, _) => self.integer(choices),
            _ => self.simplest(ty),
        }
    }
}
