//! What an interface needs to know to offer an option.

use super::rule::Rule;
use super::value::Value;

/// The type of an option's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// On or off.
    Flag,
    /// A finite number.
    Number,
    /// A whole number.
    Integer,
    /// Text.
    Text,
    /// One of [`Spec::choices`].
    Choice,
    /// A further table: a path as text, or any [`Source`](crate::Source) through
    /// [`set_source`](super::OptionSet::set_source).
    Source,
}

/// How many values an option takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arity {
    /// One.
    One,
    /// Any number, which text separates by commas.
    List,
    /// Any number, each given apart because it may hold commas.
    Repeated,
}

/// One of the values that an option allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// Its name.
    pub name: &'static str,
    /// Other names that are accepted for it.
    pub aliases: &'static [&'static str],
    /// A line of help, which may be empty.
    pub help: &'static str,
}

/// The description of one option.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spec {
    /// Its name, with underscores: `time_unit` is `--time-unit` on the command line.
    pub name: &'static str,
    /// A line of help. It spells other options as the command line does.
    pub help: &'static str,
    /// The heading under which it belongs, unless it is one of the main options.
    pub heading: Option<&'static str>,
    /// The type of its values.
    pub kind: Kind,
    /// How many it takes.
    pub arity: Arity,
    /// The values that it allows, if it is a [`Kind::Choice`].
    pub choices: Vec<Choice>,
    /// A word that stands for its value, such as `COL`.
    pub value_name: Option<&'static str>,
    /// What applies if it is not given, for a person.
    pub default: Option<String>,
    /// The value that it takes if it is named without one, where that is allowed.
    pub implied: Option<&'static str>,
    /// Whether the analysis cannot run without it.
    pub is_required: bool,
    /// Whether the analysis knows it only to refuse it by name. It is left out of help.
    pub is_refused: bool,
    pub(super) rule: Rule,
    /// Its value in the default options.
    pub(super) initial: Value,
}

impl Spec {
    pub(super) fn new(kind: Kind) -> Spec {
        Spec {
            name: "",
            help: "",
            heading: None,
            kind,
            arity: Arity::One,
            choices: Vec::new(),
            value_name: None,
            default: None,
            implied: None,
            is_required: false,
            is_refused: false,
            rule: Rule::Any,
            initial: Value::Unset,
        }
    }

    /// The value in this option's own type, or what is wrong with it.
    pub(super) fn accept(&self, value: Value) -> Result<Value, String> {
        let items = match (value, self.arity) {
            (Value::Unset, _) => return Ok(self.initial.clone()),
            (value, Arity::One) => return self.accept_one(value),
            (Value::List(items), _) => items,
            (Value::Text(text), Arity::List) => text.split(',').map(Value::from).collect(),
            (value, _) => vec![value],
        };
        // Where leaving the option out means "all" or "the usual ones", none is not a choice.
        if items.is_empty() && self.initial == Value::Unset {
            return Err("expected at least one value".into());
        }
        let items = items.into_iter().map(|item| self.accept_one(item));
        items.collect::<Result<_, _>>().map(Value::List)
    }

    fn accept_one(&self, value: Value) -> Result<Value, String> {
        let is_number = |item: &Value| matches!(item, Value::Integer(_) | Value::Number(_));
        let text = value.to_string();
        let accepted = match (self.kind, &value) {
            (Kind::Flag, Value::Flag(_)) => Ok(value),
            (Kind::Flag, Value::Text(word)) if word == "true" || word == "false" => {
                Ok(Value::Flag(word == "true"))
            }
            (Kind::Flag, _) => Err("expected true or false".into()),
            (Kind::Number, Value::Integer(_) | Value::Number(_) | Value::Text(_)) => {
                self.rule.number(&text).map(Value::Number)
            }
            (Kind::Integer, Value::Integer(_) | Value::Number(_) | Value::Text(_)) => {
                self.rule.integer(&text).map(Value::Integer)
            }
            (Kind::Number | Kind::Integer, _) => Err("expected one number".into()),
            (Kind::Choice, _) => self.choose(&text),
            (Kind::Source, Value::Text(_)) => Ok(value),
            (Kind::Source, _) => Err("expected a path".into()),
            // The code of an event may be a number, and the ends of periods are several.
            (Kind::Text, Value::List(items)) if !items.iter().all(is_number) => {
                Err("expected one value".into())
            }
            (Kind::Text, Value::Flag(_) | Value::Unset) => Err("expected text".into()),
            (Kind::Text, _) => self.rule.text(&text).map(|()| Value::Text(text.clone())),
        };
        accepted.map_err(|why| format!("`{text}` is not valid: {why}"))
    }

    fn choose(&self, name: &str) -> Result<Value, String> {
        let named = self.choices.iter().find(|own| own.name == name || own.aliases.contains(&name));
        named.map(|choice| choice.name.into()).ok_or_else(|| {
            let names: Vec<_> = self.choices.iter().map(|choice| choice.name).collect();
            format!("expected one of {}", names.join(", "))
        })
    }
}
