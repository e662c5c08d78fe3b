//! Requests, and terms as JSON arrays of any depth.

use std::fmt::{self, Write};

use revcheck_generators::conformance::Feature;
use revcheck_semantics::{Expr, Isolation, Op, Term, deep};
use serde::de::{Error, IgnoredAny, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::conform::calculus::feature_of;

/// A line that is not a request.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct ParseError(serde_json::Error);

/// A program for an adapter to run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    id: u64,
    program: Term,
}

impl Request {
    /// Asks for the value of `program`.
    pub fn new(id: u64, program: Term) -> Request {
        Request { id, program }
    }

    /// Reads a request, however deeply its program nests.
    pub fn parse(line: &str) -> Result<Request, ParseError> {
        #[derive(Deserialize)]
        #[serde(expecting = "an object with an \"id\" and a \"program\"")]
        struct Fields {
            id: u64,
            program: Json,
        }
        let mut reader = serde_json::Deserializer::from_str(line);
        reader.disable_recursion_limit();
        let Fields { id, program } = Fields::deserialize(&mut reader).map_err(ParseError)?;
        reader.end().map_err(ParseError)?;
        Ok(Request { id, program: program.0 })
    }

    /// The number that the answer must repeat.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// The program to run.
    pub fn program(&self) -> &Term {
        &self.program
    }

    /// The message, without a newline. `None` if the program holds an identifier, or a primitive
    /// or an isolation type that the protocol has no form for.
    pub fn to_line(&self) -> Option<String> {
        let mut line = format!("{{\"id\":{},\"program\":", self.id);
        write_term(&self.program, &mut line).ok()?;
        Some(line + "}")
    }
}

fn write_term(term: &Term, out: &mut String) -> fmt::Result {
    match term.view() {
        Expr::Unit => out.write_str("[\"unit\""),
        Expr::Bool(truth) => write!(out, "[\"bool\",{truth}"),
        Expr::Int(number) => write!(out, "[\"int\",\"{number}\""),
        Expr::Var(name) => write!(out, "[\"var\",{}", Value::from(name.as_str())),
        Expr::Lam(name, _) => write!(out, "[\"lam\",{}", Value::from(name.as_str())),
        Expr::App(..) => out.write_str("[\"app\""),
        Expr::If(..) => out.write_str("[\"if\""),
        Expr::Ref(isolation, _)
            if isolation == Isolation::Versioned || feature_of(term).is_some() =>
        {
            write!(out, "[\"ref\",\"{isolation}\"")
        }
        Expr::Get(_) => out.write_str("[\"get\""),
        Expr::Set(..) => out.write_str("[\"set\""),
        Expr::Fork(_) => out.write_str("[\"fork\""),
        Expr::Join(_) => out.write_str("[\"join\""),
        Expr::Op(op, ..) => write!(out, "[\"op\",\"{}\"", op.symbol()),
        Expr::Prim(..) if let Some(feature) = feature_of(term) => write!(out, "[\"{feature}\""),
        _ => Err(fmt::Error),
    }?;
    for child in term.children() {
        out.push(',');
        child.descend(|| write_term(child, out))?;
    }
    out.write_char(']')
}

/// A term that can be deserialized.
struct Json(Term);

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Json, D::Error> {
        deep(|| deserializer.deserialize_seq(TermVisitor))
    }
}

struct TermVisitor;

impl<'de> Visitor<'de> for TermVisitor {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a term, such as [\"unit\"]")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Json, A::Error> {
        let items = &mut items;
        let text = |items: &mut A| next::<String, A>(items);
        let term = |items: &mut A| next::<Json, A>(items).map(|json| json.0);
        let unknown = |what: &str, text: &str| A::Error::custom(format!("{text:?} is not {what}"));
        let tag = text(items)?;
        let result = match tag.as_str() {
            "unit" => Term::UNIT,
            "bool" => Term::bool(next(items)?),
            "int" => {
                let digits = text(items)?;
                Term::int(digits.parse().map_err(|_| unknown("a 64-bit integer", &digits))?)
            }
            "var" => Term::var(&*text(items)?),
            "lam" => Term::lam(&*text(items)?, term(items)?),
            "app" => Term::app(term(items)?, term(items)?),
            "if" => Term::ite(term(items)?, term(items)?, term(items)?),
            "ref" => {
                let name = text(items)?;
                let isolation = Feature::EVERY
                    .iter()
                    .filter_map(|feature| feature.isolation())
                    .chain([Isolation::Versioned])
                    .find(|known| known.name() == name);
                let isolation = isolation.ok_or_else(|| unknown("an isolation type", &name))?;
                Term::new_ref(isolation, term(items)?)
            }
            "get" => Term::get(term(items)?),
            "set" => Term::set(term(items)?, term(items)?),
            "fork" => Term::fork(term(items)?),
            "join" => Term::join(term(items)?),
            "op" => {
                let symbol = text(items)?;
                let op = Op::ALL.iter().find(|op| op.symbol() == symbol);
                let op = op.ok_or_else(|| unknown("an operator", &symbol))?;
                Term::op(*op, term(items)?, term(items)?)
            }
            // A primitive has the name of its feature.
            _ if let Some(name) = Feature::named(&tag).and_then(Feature::primitive) => {
                Term::prim(name, [term(items)?])
            }
            _ => return Err(unknown("a form of term", &tag)),
        };
        match items.next_element::<IgnoredAny>()? {
            None => Ok(Json(result)),
            Some(_) => Err(A::Error::custom(format!("{tag:?} has too many items"))),
        }
    }
}

fn next<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(items: &mut A) -> Result<T, A::Error> {
    items.next_element()?.ok_or_else(|| A::Error::custom("a term has too few items"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_round_trips_in_the_published_spelling() {
        let line = concat!(
            r#"{"id":3,"program":["app",["lam","x\"é",["if",["bool",true],"#,
            r#"["set",["var","x\"é"],["op","<",["int","-5"],["get",["unit"]]]],"#,
            r#"["join",["fork",["unit"]]]]],["ref","cumulative",["int","0"]]]}"#
        );
        let request = Request::parse(line).unwrap();
        assert_eq!((request.id(), request.program().size()), (3, 15));
        assert_eq!(request.to_line().unwrap(), line);
    }

    #[test]
    fn so_do_the_forms_that_features_add() {
        let line = r#"{"id":1,"program":["abandon",["join-result",["ref","weighted",["unit"]]]]}"#;
        let request = Request::parse(line).unwrap();
        assert_eq!(request.program().to_string(), "abandon (join_result (ref[weighted] unit))");
        assert_eq!(request.to_line().unwrap(), line);
    }

    #[test]
    fn depth_is_no_limit() {
        let program = (0..100_000).fold(Term::UNIT, |inner, _| Term::fork(inner));
        let request = Request::new(1, program);
        assert!(Request::parse(&request.to_line().unwrap()).unwrap() == request);
    }

    #[test]
    fn a_bad_term_is_refused_with_the_cause_and_the_place() {
        for (term, cause) in [
            (r#"["frok",["unit"]]"#, "\"frok\" is not a form of term"),
            (r#"["app",["unit"]]"#, "too few items"),
            (r#"["unit",1]"#, "too many items"),
            (r#"["int","9223372036854775808"]"#, "not a 64-bit integer"),
            (r#"["ref","sum",["unit"]]"#, "not an isolation type"),
            ("7", "expected a term"),
        ] {
            let error = Request::parse(&format!(r#"{{"id":1,"program":{term}}}"#)).unwrap_err();
            let error = error.to_string();
            assert!(error.contains(cause) && error.contains("column"), "{error}");
        }
    }

    #[test]
    fn a_primitive_cannot_be_sent() {
        assert_eq!(Request::new(1, Term::fork(Term::prim("poll", []))).to_line(), None);
    }
}
