//! Options whose values are chosen by name.

use super::field::{Given, OptionType};
use super::spec::{Choice, Kind, Spec};
use super::value::Value;

/// An enum whose values an option chooses by name.
pub trait Named: Copy + PartialEq {
    fn all() -> Vec<(Self, Choice)>;

    fn choice_name(self) -> &'static str {
        Self::all().iter().find(|(own, _)| *own == self).map_or("", |(_, choice)| choice.name)
    }
}

impl<T: Named> OptionType for T {
    fn spec() -> Spec {
        let choices = T::all().into_iter().map(|(_, choice)| choice).collect();
        Spec { choices, ..Spec::new(Kind::Choice) }
    }

    fn from_given(given: Given) -> Option<T> {
        let Given::Value(Value::Text(name)) = given else { return None };
        T::all().into_iter().find(|(_, choice)| choice.name == name).map(|(value, _)| value)
    }

    fn to_value(&self) -> Value {
        self.choice_name().into()
    }
}

/// The reader's enums list their own names.
macro_rules! named_by_the_reader {
    ($($type:ty),*) => {$(
        impl Named for $type {
            fn all() -> Vec<($type, Choice)> {
                let named = |&name: &&'static str| {
                    Some((name.parse().ok()?, Choice { name, aliases: &[], help: "" }))
                };
                <$type>::NAMES.iter().filter_map(named).collect()
            }
        }
    )*};
}

named_by_the_reader!(wobs_io::Layout, wobs_io::TimeUnit, wobs_io::DateOrder, wobs_io::Decimal);
