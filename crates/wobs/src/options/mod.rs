//! Options as data, for an interface that offers all of them without knowing any.
//!
//! In Rust an analysis's options are the fields of its `Options`. Through [`OptionSet`] they are
//! also one flat list of names, which are those of the command's flags with underscores for hyphens.
//! They deserialize from a map of those names, and an unknown one is refused.
//!
//! ```
//! use wobs::OptionSet;
//!
//! let mut options: wobs::mcf::Options = serde_json::from_str(r#"{"by": "depot", "at": [100]}"#)?;
//! options.set("estimator", "local-hybrid")?;
//! options.check()?;
//! assert_eq!(options.at, Some(vec![100.0]));
//!
//! let level = wobs::mcf::Options::specs().iter().find(|spec| spec.name == "level").unwrap();
//! assert_eq!(level.default.as_deref(), Some("0.95"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[macro_use]
mod declare;
mod field;
mod named;
mod rule;
mod spec;
mod value;

use std::collections::BTreeMap;

use serde::de::{Deserialize, DeserializeOwned, Deserializer, Error as _};
use wobs_io::{Remedy, Source};

pub(crate) use self::declare::Declared;
pub(crate) use self::field::{Field, Given};
pub(crate) use self::named::Named;
pub(crate) use self::rule::Rule;
pub(crate) use self::sealed::{Checked, Struct};
pub use self::spec::{Arity, Choice, Kind, Spec};
pub use self::value::Value;
use crate::error::Error;

pub(crate) const DEFAULT_LEVEL: f64 = 0.95;
pub(crate) const DEFAULT_SEED: u64 = 1;

mod sealed {
    use super::{Error, Field, Spec, Value};

    /// A struct that `options!` declared.
    pub trait Struct: Field + Default {
        fn declared() -> &'static [Spec];

        /// The options that differ from their defaults.
        fn given(&self) -> Vec<(&'static str, Value)> {
            let given = super::entries(self).filter(|(spec, value)| *value != spec.initial);
            given.map(|(spec, value)| (spec.name, value)).collect()
        }

        fn is_given(&self, name: &str) -> bool {
            self.given().iter().any(|(own, _)| *own == name)
        }
    }

    pub trait Checked: Struct {
        /// Refuses options that cannot go together. Each is known to be valid alone.
        fn check_together(&self) -> Result<(), Error>;
    }
}

/// The options of an analysis, by name.
pub trait OptionSet: Checked + Clone + DeserializeOwned + Send + Sync {
    /// The description of each option, in the order in which help lists them.
    fn specs() -> &'static [Spec] {
        Self::declared()
    }

    /// Gives an option a value, or with [`Value::Unset`] its default.
    ///
    /// # Errors
    /// If there is no such option, or it does not allow the value.
    fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<(), Error> {
        set(self, name, value.into())
    }

    /// Gives an option of [`Kind::Source`] its table.
    ///
    /// # Errors
    /// If there is no such option, or it is of another kind.
    fn set_source(&mut self, name: &str, source: Source) -> Result<(), Error> {
        let spec = find::<Self>(name)?;
        if spec.kind != Kind::Source {
            return Err(Error::invalid(spec.name, "it does not take a table"));
        }
        self.assign("", name, &mut Some(Given::Source(source)));
        Ok(())
    }

    /// The value of an option, if there is one of this name.
    fn get(&self, name: &str) -> Option<Value> {
        entries(self).find(|(spec, _)| spec.name == name).map(|(_, value)| value)
    }

    /// Checks all that can be checked without data. Every analysis starts with this.
    ///
    /// # Errors
    /// If a value is out of range, a required option is missing, or two cannot go together.
    fn check(&self) -> Result<(), Error> {
        for (spec, value) in entries(self) {
            if spec.is_required && value == Value::Unset {
                let remedy = Remedy::new("").ask(spec.name, spec.value_name.unwrap_or("VALUE"));
                return Err(Error::missing("it is required", remedy).about(spec.name));
            }
            spec.accept(value).map_err(|why| Error::invalid(spec.name, why))?;
        }
        self.check_together().map_err(|error| error.offered_by(self))
    }
}

fn entries<O: Struct>(options: &O) -> impl Iterator<Item = (&'static Spec, Value)> {
    let mut values = Vec::new();
    options.list(&mut values);
    O::declared().iter().zip(values)
}

fn find<O: Struct>(name: &str) -> Result<&'static Spec, Error> {
    (O::declared().iter().find(|spec| spec.name == name))
        .ok_or_else(|| Error::usage("unknown_option", format!("there is no option `{name}`")))
}

fn set<O: Struct>(options: &mut O, name: &str, value: Value) -> Result<(), Error> {
    let spec = find::<O>(name)?;
    let value = spec.accept(value).map_err(|why| Error::invalid(spec.name, why))?;
    options.assign("", name, &mut Some(Given::Value(value)));
    Ok(())
}

pub(crate) fn deserialize<'de, O: Struct, D: Deserializer<'de>>(map: D) -> Result<O, D::Error> {
    let mut options = O::default();
    for (name, value) in BTreeMap::<String, Value>::deserialize(map)? {
        set(&mut options, &name, value).map_err(D::Error::custom)?;
    }
    Ok(options)
}
