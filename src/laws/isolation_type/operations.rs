//! A type's operations and values in the calculus, which has integers but no strings.

use revcheck_semantics::Term;
use revcheck_semantics::history::{Data, Op, Operand, Path, Value};

use revcheck_laws::Replica;

/// The operations that a program can perform on one kind of data.
#[derive(Clone, Copy)]
pub(super) struct Operations {
    data: Data,
    /// Each name with its operands. Those of a standard kind of data are all `small` here, which
    /// means only that the program supplies them.
    pub all: &'static [(&'static str, &'static [Operand])],
}

const ONE: &[Operand] = &[Operand::Small];
const TWO: &[Operand] = &[Operand::Small, Operand::Small];

impl Operations {
    pub fn of<R: Replica>(data: Data) -> Self {
        let all: &[_] = match data {
            Data::Own => R::OPERATIONS,
            Data::Counter => &[("add", ONE)],
            Data::List if R::FEATURES.contains(&"replace") => {
                &[("insert", TWO), ("delete", ONE), ("set", TWO)]
            }
            Data::List | Data::Text => &[("insert", TWO), ("delete", ONE)],
            _ => &[("set", TWO), ("delete", ONE)],
        };
        Self { data, all }
    }

    /// Operation number `which` on these `operands`, if they are in range.
    pub fn op(self, which: usize, operands: &[i64]) -> Option<Op> {
        let (name, kinds) =
            *self.all.get(which).filter(|(_, kinds)| kinds.len() == operands.len())?;
        let place = |n: i64| match self.data {
            Data::List | Data::Text => usize::try_from(n).ok().map(Path::from),
            _ => Some(Path::from(n.to_string().as_str())),
        };
        let value = |n: i64| match self.data {
            Data::List => Some(n.to_string().into()),
            Data::Text => char::from_u32(u16::try_from(n).ok()?.into()).map(Value::from),
            _ => Some(Value::Int(n)),
        };
        match (name, operands) {
            _ if self.data == Data::Own => {
                let is_in_range =
                    |(kind, n): (&Operand, &i64)| *kind != Operand::Small || (0..=2).contains(n);
                kinds
                    .iter()
                    .zip(operands)
                    .all(is_in_range)
                    .then(|| Op::Own(name.into(), operands.into()))
            }
            ("add", &[amount]) => Some(Op::Add(i32::try_from(amount).ok()?.into())),
            ("set", &[at, new]) => Some(Op::Set(place(at)?, value(new)?)),
            ("insert", &[at, new]) => Some(Op::Insert(place(at)?, value(new)?)),
            (_, &[at]) => place(at).map(Op::Delete),
            _ => None,
        }
    }

    /// What a program sees of `value`.
    pub fn term(self, value: &Value) -> Term {
        let string = |text: &str| match text.parse::<i64>() {
            Ok(n) if self.data != Data::Text && n.to_string() == text => Term::int(n),
            _ => Term::list(text.chars().map(|c| Term::int(u32::from(c).into()))),
        };
        match value {
            Value::Null => Term::UNIT,
            Value::Bool(b) => Term::bool(*b),
            Value::Int(n) => Term::int(*n),
            Value::Float(x) => Term::tagged("float", Term::int(x.to_bits().cast_signed())),
            Value::Str(text) => string(text),
            Value::List(elements) => Term::list(elements.iter().map(|it| self.term(it))),
            Value::Map(entries) => {
                Term::list(entries.iter().map(|(key, it)| Term::pair(string(key), self.term(it))))
            }
        }
    }
}
