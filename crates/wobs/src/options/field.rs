//! The types that the fields of a struct of options may have.

use wobs_io::Source;

use super::declare::Declared;
use super::rule::Rule;
use super::spec::{Arity, Kind, Spec};
use super::value::Value;

/// What is put into a field. A value has been through [`Spec::accept`].
pub enum Given {
    Value(Value),
    Source(Source),
}

/// One option, or a struct of options that lends them to the struct that holds it. `own` is the
/// name of the field.
pub trait Field {
    fn declare(&self, own: &'static str, help: &'static str) -> Declared;

    /// Takes `given` if the option `name` is here.
    fn assign(&mut self, own: &str, name: &str, given: &mut Option<Given>);

    /// Adds the values in the order of the specs.
    fn list(&self, values: &mut Vec<Value>);
}

/// The type of one option.
pub trait OptionType: Sized {
    fn spec() -> Spec;

    fn from_given(given: Given) -> Option<Self>;

    fn to_value(&self) -> Value;
}

impl<T: OptionType> Field for T {
    fn declare(&self, name: &'static str, help: &'static str) -> Declared {
        let initial = self.to_value();
        let default = Some(initial.to_string())
            .filter(|text| !text.is_empty() && initial != Value::Flag(false));
        Declared(vec![Spec { name, help: help.trim(), default, initial, ..T::spec() }])
    }

    fn assign(&mut self, own: &str, name: &str, given: &mut Option<Given>) {
        if let Some(value) = given.take_if(|_| own == name).and_then(T::from_given) {
            *self = value;
        }
    }

    fn list(&self, values: &mut Vec<Value>) {
        values.push(self.to_value());
    }
}

macro_rules! scalars {
    ($($type:ty: $variant:ident, $rule:expr;)*) => {$(
        impl OptionType for $type {
            fn spec() -> Spec {
                Spec { rule: $rule, ..Spec::new(Kind::$variant) }
            }

            fn from_given(given: Given) -> Option<$type> {
                let Given::Value(Value::$variant(value)) = given else { return None };
                value.try_into().ok()
            }

            fn to_value(&self) -> Value {
                self.to_owned().try_into().map_or(Value::Unset, Value::$variant)
            }
        }
    )*};
}

scalars! {
    bool: Flag, Rule::Any;
    f64: Number, Rule::Any;
    u32: Integer, Rule::Between(0, u32::MAX.into());
    u64: Integer, Rule::Any;
    usize: Integer, Rule::Between(0, usize::MAX as u64);
    String: Text, Rule::Any;
}

impl OptionType for Source {
    fn spec() -> Spec {
        Spec { value_name: Some("FILE"), ..Spec::new(Kind::Source) }
    }

    fn from_given(given: Given) -> Option<Source> {
        Some(match given {
            Given::Source(source) => source,
            Given::Value(path) => Source::from(&path.to_string()),
        })
    }

    fn to_value(&self) -> Value {
        crate::input::path_of(self).unwrap_or_else(|| "(in memory)".into()).into()
    }
}

impl<T: OptionType> OptionType for Option<T> {
    fn spec() -> Spec {
        T::spec()
    }

    fn from_given(given: Given) -> Option<Option<T>> {
        match given {
            Given::Value(Value::Unset) => Some(None),
            given => T::from_given(given).map(Some),
        }
    }

    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::Unset, T::to_value)
    }
}

impl<T: OptionType> OptionType for Vec<T> {
    fn spec() -> Spec {
        Spec { arity: Arity::List, ..T::spec() }
    }

    fn from_given(given: Given) -> Option<Vec<T>> {
        let Given::Value(Value::List(items)) = given else { return None };
        items.into_iter().map(|item| T::from_given(Given::Value(item))).collect()
    }

    fn to_value(&self) -> Value {
        Value::List(self.iter().map(T::to_value).collect())
    }
}
