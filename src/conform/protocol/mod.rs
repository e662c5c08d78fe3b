//! The adapter protocol, version 1: a JSON object a line.
//!
//! The adapter sends a [`Greeting`], then an [`Answer`] to each [`Request`].
//!
//! ```
//! use revcheck::conform::protocol::{Answer, Request};
//!
//! let request = Request::parse(r#"{"id": 7, "program": ["get", ["ref", "max", ["int", "5"]]]}"#)?;
//! assert_eq!(request.program().size(), 3);
//! let line = Answer::Finished("5".into()).to_line(request.id());
//! assert_eq!(line, r#"{"id":7,"outcome":"finished","value":"5"}"#);
//! # Ok::<(), revcheck::conform::protocol::ParseError>(())
//! ```

mod term;

use std::fmt;

pub use revcheck_generators::conformance::{Feature, Features};
use revcheck_semantics::Conflict;
use serde_json::{Map, Value, json};

pub use self::term::{ParseError, Request};

const VERSION: u64 = 1;
const KEYS: [&str; 5] = ["protocol", "name", "version", "conflict", "features"];

/// An adapter's first message: what its library means by a conflict, and what it can do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Greeting {
    pub(super) name: String,
    pub(super) conflict: Conflict,
    pub(super) features: Features,
    /// What the user should put right in the message that this was read from.
    pub(super) warnings: Vec<String>,
}

impl Greeting {
    /// A library with no feature, whose conflicts are `written`.
    pub fn new(name: impl Into<String>) -> Greeting {
        Greeting {
            name: name.into(),
            conflict: Conflict::Written,
            features: Features::NONE,
            warnings: Vec::new(),
        }
    }

    /// Says when the library takes a location to be in conflict.
    #[must_use]
    pub fn conflict(self, conflict: Conflict) -> Greeting {
        Greeting { conflict, ..self }
    }

    /// Declares the features, such as [`Feature::ALL`].
    #[must_use]
    pub fn features(self, features: &[Feature]) -> Greeting {
        Greeting { features: features.iter().copied().collect(), ..self }
    }

    /// The message, without a newline.
    pub fn to_line(&self) -> String {
        let features: Vec<_> = self.features.iter().map(Feature::name).collect();
        json!({"protocol": VERSION, "name": self.name, "conflict": self.conflict.to_string(), "features": features}).to_string()
    }

    /// A misspelt feature is an error, since the run would pass without ever testing it.
    pub(super) fn from_json(object: &Map<String, Value>) -> Result<Greeting, String> {
        let field = |key| object.get(key).filter(|value| !value.is_null());
        let version = field("protocol").unwrap_or(&Value::Null);
        if version.as_f64() != Some(VERSION as f64) {
            return Err(format!(
                "it speaks protocol version {version}, and revcheck speaks {VERSION}"
            ));
        }
        let mut greeting = match field("name") {
            None => Greeting::new("unnamed"),
            Some(Value::String(name)) => Greeting::new(name),
            Some(other) => return Err(format!("\"name\" must be a string, not {other}")),
        };
        if let Some(conflict) = field("conflict") {
            greeting.conflict = one_of("conflict", conflict, Conflict::ALL)?;
        }
        match field("features") {
            None => {}
            Some(Value::Array(names)) => {
                greeting.features = names
                    .iter()
                    .map(|name| one_of("feature", name, Feature::EVERY))
                    .collect::<Result<_, _>>()?;
            }
            Some(other) => return Err(format!("\"features\" must be a list, not {other}")),
        }
        Ok(Greeting { warnings: crate::subject::unknown_keys(object, &KEYS), ..greeting })
    }
}

fn one_of<T: Copy + fmt::Display>(what: &str, name: &Value, options: &[T]) -> Result<T, String> {
    let names: Vec<_> = options.iter().map(T::to_string).collect();
    let found = names.iter().position(|known| name == known.as_str());
    found
        .map(|index| options[index])
        .ok_or_else(|| format!("unknown {what} {name}: expected one of {}", names.join(", ")))
}

/// What a library made of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Main ended with this value: a decimal integer, `unit`, `true`, `false`, `<fun>`, `<loc>`
    /// or `<rev>`.
    Finished(String),
    /// A second join of a revision was refused.
    Collapsed,
    /// The library reported this error.
    Error(String),
}

impl Answer {
    /// The message that answers request `id`, without a newline.
    pub fn to_line(&self, id: u64) -> String {
        match self {
            Answer::Finished(value) => json!({"id": id, "outcome": "finished", "value": value}),
            Answer::Collapsed => json!({"id": id, "outcome": "collapsed"}),
            Answer::Error(message) => json!({"id": id, "outcome": "error", "message": message}),
        }
        .to_string()
    }

    pub(super) fn from_json(object: &Map<String, Value>) -> Result<Answer, String> {
        let text = |key| match object.get(key)? {
            Value::String(text) => Some(text.clone()),
            Value::Null => None,
            other => Some(other.to_string()),
        };
        match text("outcome").as_deref() {
            Some("finished") => {
                let value = text("value").ok_or("\"finished\" without a \"value\"")?;
                Ok(Answer::Finished(as_integer(&value).map_or(value, |number| number.to_string())))
            }
            Some("collapsed") => Ok(Answer::Collapsed),
            Some("error") => Ok(Answer::Error(text("message").unwrap_or_default())),
            _ => Err("\"outcome\" must be \"finished\", \"collapsed\" or \"error\"".into()),
        }
    }
}

/// The integer that `text` is as a library of doubles prints it: `7.0`, `-0` or `1e+15`.
fn as_integer(text: &str) -> Option<i64> {
    let number: f64 = text.parse().ok()?;
    (number.fract() == 0.0 && number.abs() < 2f64.powi(53)).then_some(number as i64)
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Answer::Finished(value) => f.write_str(value),
            Answer::Collapsed => f.write_str("collapsed"),
            Answer::Error(message) => write!(f, "error: {message}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn object(line: &str) -> Map<String, Value> {
        serde_json::from_str(line).unwrap()
    }

    #[test]
    fn greetings_and_answers_round_trip() {
        let greeting =
            Greeting::new("a \"b\"").conflict(Conflict::Changed).features(Feature::EVERY);
        assert_eq!(Greeting::from_json(&object(&greeting.to_line())), Ok(greeting));
        for answer in
            [Answer::Finished("-7".into()), Answer::Collapsed, Answer::Error("a\nb".into())]
        {
            assert_eq!(Answer::from_json(&object(&answer.to_line(3))), Ok(answer));
        }
    }

    #[test]
    fn a_bad_greeting_is_refused_with_the_cause() {
        for (line, cause) in [
            (r#"{"protocol": 2}"#, "version 2"),
            (r#"{"protocol": "1"}"#, "version \"1\""),
            (
                r#"{"protocol": 1, "features": ["nested_forks"]}"#,
                "unknown feature \"nested_forks\"",
            ),
            (r#"{"protocol": 1, "features": "max"}"#, "must be a list"),
            (r#"{"protocol": 1, "conflict": "never"}"#, "one of written, touched"),
        ] {
            let error = Greeting::from_json(&object(line)).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }

    #[test]
    fn an_integer_may_be_printed_as_a_double() {
        for (value, read) in [
            ("7.0", "7"),
            ("\"-0\"", "0"),
            ("\"1e+15\"", "1000000000000000"),
            ("7.5", "7.5"),
            ("\"NaN\"", "NaN"),
            ("\"9007199254740993\"", "9007199254740993"),
        ] {
            let line = format!(r#"{{"outcome": "finished", "value": {value}}}"#);
            assert_eq!(Answer::from_json(&object(&line)), Ok(Answer::Finished(read.into())));
        }
    }

    #[test]
    fn a_value_may_be_a_json_number_but_not_missing() {
        let answer = |line| Answer::from_json(&object(line));
        assert_eq!(
            answer(r#"{"outcome": "finished", "value": 7}"#),
            Ok(Answer::Finished("7".into()))
        );
        assert!(answer(r#"{"outcome": "finished"}"#).is_err());
        assert!(answer(r#"{"outcome": "stuck"}"#).is_err());
    }
}
