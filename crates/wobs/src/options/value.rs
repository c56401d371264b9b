//! The value of an option, whatever its type.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The value of an option, as another language or a command line gives it. Text is parsed where an
/// option takes a number or a list, and a single value stands for a list of one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected null, a boolean, a number, text or a list of them")]
#[non_exhaustive]
pub enum Value {
    /// No value: the default applies.
    Unset,
    /// On or off.
    Flag(bool),
    /// A whole number.
    Integer(u64),
    /// Any number.
    Number(f64),
    /// Text, or the name of a choice.
    Text(String),
    /// Several values.
    List(Vec<Value>),
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Unset => Ok(()),
            Value::Flag(is_on) => is_on.fmt(out),
            Value::Integer(number) => number.fmt(out),
            Value::Number(number) => number.fmt(out),
            Value::Text(text) => text.fmt(out),
            Value::List(items) => {
                items.iter().map(Value::to_string).collect::<Vec<_>>().join(",").fmt(out)
            }
        }
    }
}

impl From<bool> for Value {
    fn from(is_on: bool) -> Value {
        Value::Flag(is_on)
    }
}

impl From<u64> for Value {
    fn from(number: u64) -> Value {
        Value::Integer(number)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Value {
        Value::Number(number)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Value {
        Value::Text(text)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        Value::List(items.into_iter().map(Into::into).collect())
    }
}
