//! What the code under test declares: its name, its kinds of data and its features.

use std::sync::Arc;

use crate::history::{Data, Features, History, Op, Operand, Signature, Step, Unit};
use crate::laws::Judge;
use crate::step::{Action, Edit};
use serde_json::Value as Json;

use revcheck_harness::subject::{Object, printable, unknown_keys};

/// The version of the protocol.
const PROTOCOL: u64 = 1;
const KEYS: [&str; 9] =
    ["protocol", "name", "version", "kind", "data", "features", "operations", "views", "unit"];

/// A declaration that has been checked, whether an adapter, a Rust type or a flag made it.
#[derive(Clone, Debug)]
pub(crate) struct Greeting {
    pub(crate) name: String,
    pub(crate) data: Vec<Data>,
    /// Whether it declares the data `file`, which is tested on samples and not on histories.
    pub(crate) takes_files: bool,
    pub(crate) features: Features,
    /// The operations of `data own`.
    pub(crate) operations: Vec<Signature>,
    /// The names of its other ways to get a value.
    views: Vec<Arc<str>>,
    /// What the user should put right in an adapter's greeting.
    pub(crate) warnings: Vec<String>,
}

/// The two kinds of code that can be tested.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// A function of the base and the two sides.
    Merge,
    /// A type that keeps its own state.
    Replica,
}

impl Greeting {
    /// Puts a declaration together, or says why it cannot be tested.
    pub(crate) fn new(
        name: &str,
        kind: Kind,
        data: &[Data],
        feature_names: &[&str],
        operations: Vec<Signature>,
    ) -> Result<Self, String> {
        Self::unchecked(name, kind, data, operations).declaring(feature_names)
    }

    fn unchecked(name: &str, kind: Kind, data: &[Data], operations: Vec<Signature>) -> Self {
        let features = Features { stateless: kind == Kind::Merge, ..Features::default() };
        let data = Data::EVERY.iter().copied().filter(|kind| data.contains(kind)).collect();
        let warnings = Vec::new();
        Self {
            name: printable(name),
            data,
            takes_files: false,
            features,
            operations,
            views: Vec::new(),
            warnings,
        }
    }

    /// The same with these features too, or why that cannot be tested.
    pub(crate) fn declaring(mut self, names: &[impl AsRef<str>]) -> Result<Self, String> {
        let Self { data, takes_files, features, operations, .. } = &mut self;
        if let Some(name) = names.iter().find(|name| !features.declare(name.as_ref())) {
            let (name, known) = (printable(name.as_ref()), Features::NAMES.join(", "));
            return Err(format!("there is no feature `{name}`; the features are {known}"));
        }
        let has_own = data.contains(&Data::Own);
        let of_replicas =
            ["pull", "reload", "messages", "transactions", "undo", "versions", "diffs"];
        if let Some(name) = of_replicas.iter().find(|name| features.stateless && features.has(name))
        {
            return Err(format!(
                "a merge function keeps no state, so it cannot have the feature `{name}`"
            ));
        }
        for data in data.iter() {
            if let Some(needed) = data.kind().about().refuses(*features) {
                let advice =
                    if *data == Data::Json { "; for nested values declare `own`" } else { "" };
                return Err(format!("the data `{data}` is only for {needed}{advice}"));
            }
        }
        let problems = [
            (data.is_empty() && !*takes_files, "it declares no kind of data"),
            (*takes_files && !features.stateless, "the data `file` is only for a merge function"),
            (
                features.pull && features.three_way,
                "`pull` excludes `three-way`, because a repeated merge has no single base",
            ),
            (
                features.messages && features.three_way,
                "`messages` excludes `three-way`, because a join after a message has no single base",
            ),
            (features.any_order && !features.messages, "`any-order` needs the feature `messages`"),
            (features.resume && !features.reload, "`resume` needs the feature `reload`"),
            (
                features.stateless && features.views,
                "a merge function keeps no state, so it has no views",
            ),
            (has_own && operations.is_empty(), "it declares the data `own` but no operations"),
            (!has_own && !operations.is_empty(), "it declares operations but not the data `own`"),
        ];
        if let Some((_, problem)) = problems.into_iter().find(|(applies, _)| *applies) {
            return Err(problem.into());
        }
        if let Some(operation) = operations.iter().find(|operation| !can_be_saved(operation)) {
            let name = printable(&operation.name);
            return Err(format!("`{name}` cannot name an operation in a history; choose another"));
        }
        Ok(self)
    }

    /// The same without these features, or `views` or `unit`.
    pub(crate) fn without(mut self, names: &[String]) -> Result<Self, String> {
        let unit = self.features.unit;
        if let Some(name) = names.iter().find(|name| !self.features.withdraw(name)) {
            let known = Features::NAMES.join(", ");
            return Err(format!(
                "there is no feature `{}`; the features are views, unit, {known}",
                printable(name)
            ));
        }
        if unit == Some(Unit::Utf8) && self.features.unit.is_none() {
            return Err(
                "the unit `utf-8` cannot be left out, because it changes what an index means"
                    .into(),
            );
        }
        Ok(self)
    }

    /// The same with these views.
    pub(crate) fn viewing(mut self, views: &[&str]) -> Result<Self, String> {
        self.views = views.iter().map(|&view| view.into()).collect();
        self.features.views = !views.is_empty();
        self.declaring(&[] as &[&str])
    }

    /// A judge that asks every law that applies to this code.
    pub(crate) fn judge(&self) -> Judge {
        Judge::new(self.features).viewing(&self.views)
    }

    /// Reads the first message of an adapter.
    pub(crate) fn from_json(object: &Object) -> Result<Self, String> {
        let version = object.get("protocol").unwrap_or(&Json::Null);
        if version.as_f64() != Some(PROTOCOL as f64) {
            let version = printable(&version.to_string());
            return Err(format!("it speaks protocol {version}, and this revcheck {PROTOCOL}"));
        }
        let kind = match object.get("kind").and_then(Json::as_str) {
            Some("merge") => Kind::Merge,
            Some("replica") => Kind::Replica,
            _ => return Err(r#"its "kind" must be "merge" or "replica""#.into()),
        };
        let data = strings(object.get("data"), r#""data""#)?;
        let takes_files = data.contains(&"file");
        let data = data.into_iter().filter(|&name| name != "file").map(str::parse);
        let data = data.collect::<Result<Vec<Data>, _>>().map_err(|error| error.to_string())?;
        let mut features = strings(object.get("features"), r#""features""#)?;
        if let Some(unit) = object.get("unit").filter(|it| !it.is_null()) {
            let name = unit.as_str().filter(|it| Unit::named(it).is_some());
            features.push(name.ok_or(r#""unit" must be "utf-16", "code-point" or "utf-8""#)?);
        }
        let views = strings(object.get("views"), r#""views""#)?;
        let operations = match object.get("operations") {
            None | Some(Json::Null) => Vec::new(),
            Some(Json::Object(all)) => all.iter().map(signature).collect::<Result<_, _>>()?,
            Some(_) => {
                return Err(r#""operations" must be an object, such as {"push": ["fresh"]}"#.into());
            }
        };
        let name = object.get("name").and_then(Json::as_str).unwrap_or("the adapter");
        let warnings = unknown_keys(object, &KEYS);
        Self { warnings, takes_files, ..Self::unchecked(name, kind, &data, operations) }
            .declaring(&features)?
            .viewing(&views)
    }

    /// Why `history`, which a person may have written, cannot be run on this code.
    pub(crate) fn lacks(&self, history: &History) -> Option<String> {
        let (name, data) = (&self.name, history.data());
        if !self.data.contains(&data) {
            return Some(format!("{name} does not declare the data `{data}`"));
        }
        let is_undeclared = |edit: &&Edit| match edit.op() {
            Some(Op::Own(name, operands)) if data == Data::Own => !(self.operations.iter())
                .any(|known| known.name == *name && known.operands.len() == operands.len()),
            _ => false,
        };
        let undeclared = history.actions().iter().flat_map(Action::edits).find(is_undeclared);
        let undeclared =
            undeclared.map(|edit| format!("{name} declares no operation for `{edit}`"));
        undeclared.or_else(|| self.features.lacks(history))
    }
}

/// A list of strings. A single string counts as a list of one, and nothing as an empty one.
fn strings<'j>(json: Option<&'j Json>, what: &str) -> Result<Vec<&'j str>, String> {
    let strings = match json {
        None | Some(Json::Null) => Some(Vec::new()),
        Some(Json::Array(items)) => items.iter().map(Json::as_str).collect(),
        Some(other) => other.as_str().map(|one| vec![one]),
    };
    strings.ok_or_else(|| format!("{what} must be a list of strings"))
}

fn signature((name, operands): (&String, &Json)) -> Result<Signature, String> {
    let what = format!("the operands of `{}`", printable(name));
    let operand = |word| match word {
        "small" => Ok(Operand::Small),
        "fresh" => Ok(Operand::Fresh),
        "index" => Ok(Operand::Index),
        _ => Err(format!(r#"{what} must each be "small", "fresh" or "index""#)),
    };
    let operands = strings(Some(operands), &what)?.into_iter().map(operand);
    Ok(Signature::new(name, &operands.collect::<Result<Vec<_>, _>>()?))
}

/// Whether a failure file that uses this operation would read back as it was written.
fn can_be_saved(operation: &Signature) -> bool {
    let op = Op::Own(operation.name.clone(), vec![0; operation.operands.len()]);
    let history = History::new(Data::Own, Data::Own.empty(), 1, vec![Step::Apply { rev: 0, op }]);
    history.is_ok_and(|history| History::parse(&history.to_string()).ok() == Some(history))
}
