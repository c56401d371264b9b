//! The one declaration of each option, from which its field, default, check and help all come.

use super::rule::Rule;
use super::spec::{Arity, Spec};

/// Declares a struct of options.
///
/// A field is `name: Type = default => clause, clause;`, where the default and the clauses are
/// optional. Its documentation is its help, and each clause is a method of [`Declared`]. A field
/// whose type was itself declared here adds that struct's options, under their own names.
macro_rules! options {
    (
        $(#[doc = $about:literal])+
        pub struct $name:ident {$(
            $(#[doc = $help:literal])+
            $field:ident: $type:ty $(= $default:expr)?
                $(=> $($clause:ident $(($($argument:expr),*))?),+)?;
        )*}
    ) => {
        $(#[doc = $about])+
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub struct $name {$(
            $(#[doc = $help])+
            pub $field: $type,
        )*}

        impl Default for $name {
            fn default() -> $name {
                $name { $($field: None$(.or(Some($default)))?.unwrap_or_default(),)* }
            }
        }

        const _: () = {
            use $crate::options::{Declared, Field, Given, Spec, Struct, Value};

            impl Field for $name {
                fn declare(&self, _: &'static str, _: &'static str) -> Declared {
                    let fields = [$(
                        self.$field.declare(stringify!($field).trim_start_matches("r#"), concat!($($help),+))
                            $($(.$clause($($($argument),*)?))+)?,
                    )*];
                    Declared(fields.into_iter().flat_map(|field| field.0).collect())
                }

                fn assign(&mut self, _: &str, name: &str, given: &mut Option<Given>) {
                    $(self.$field.assign(stringify!($field).trim_start_matches("r#"), name, given);)*
                }

                fn list(&self, values: &mut Vec<Value>) {
                    $(self.$field.list(values);)*
                }
            }

            impl Struct for $name {
                fn declared() -> &'static [Spec] {
                    static SPECS: std::sync::OnceLock<Vec<Spec>> = std::sync::OnceLock::new();
                    SPECS.get_or_init(|| $name::default().declare("", "").0)
                }
            }

            impl<'de> serde::Deserialize<'de> for $name {
                fn deserialize<D: serde::Deserializer<'de>>(map: D) -> Result<$name, D::Error> {
                    $crate::options::deserialize(map)
                }
            }
        };
    };
}

/// Declares an enum whose values have names, or with `impl` names the values of another crate's.
/// A variant is `Variant = "name" | "alias",`, and its documentation is its help.
macro_rules! choices {
    (
        $(#[$meta:meta])*
        pub enum $name:ident {$(
            $(#[doc = $help:literal])+
            $(#[default $($mark:tt)?])?
            $variant:ident = $text:literal $(| $alias:literal)*,
        )*}
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$meta])*
        #[non_exhaustive]
        pub enum $name {$(
            $(#[doc = $help])+
            $(#[default $($mark)?])?
            $variant,
        )*}

        impl $name {
            /// The name by which an option chooses it.
            pub fn name(self) -> &'static str {
                match self { $($name::$variant => $text,)* }
            }
        }

        choices! { impl $name { $($(#[doc = $help])+ $variant = $text $(| $alias)*,)* } }
    };
    (
        impl $name:ident {$(
            $(#[doc = $help:literal])*
            $variant:ident = $text:literal $(| $alias:literal)*,
        )*}
    ) => {
        impl $crate::options::Named for $name {
            fn all() -> Vec<($name, $crate::options::Choice)> {
                vec![$((
                    $name::$variant,
                    $crate::options::Choice {
                        name: $text,
                        aliases: &[$($alias),*],
                        help: concat!($($help),*).trim(),
                    },
                ),)*]
            }
        }
    };
}

/// The specs of one field, which its clauses adjust.
pub struct Declared(pub Vec<Spec>);

impl Declared {
    fn each(mut self, change: impl FnMut(&mut Spec)) -> Declared {
        self.0.iter_mut().for_each(change);
        self
    }

    /// The word that stands for the value in help.
    pub(crate) fn value(self, name: &'static str) -> Declared {
        self.each(|spec| spec.value_name = Some(name))
    }

    pub(crate) fn rule(self, rule: Rule) -> Declared {
        self.each(|spec| spec.rule = rule)
    }

    pub(crate) fn heading(self, heading: &'static str) -> Declared {
        self.each(|spec| spec.heading = Some(heading))
    }

    /// What an option that is `None` by default comes to.
    pub(crate) fn default(self, words: &str) -> Declared {
        self.each(|spec| spec.default = Some(words.into()))
    }

    /// The values may hold commas, so each is given apart.
    pub(crate) fn repeated(self) -> Declared {
        self.each(|spec| spec.arity = Arity::Repeated)
    }

    /// The value of the option when it is named without one.
    pub(crate) fn implied(self, value: &'static str) -> Declared {
        self.each(|spec| spec.implied = Some(value))
    }

    pub(crate) fn required(self) -> Declared {
        self.each(|spec| spec.is_required = true)
    }

    /// Marks those options of a shared struct that this analysis refuses.
    pub(crate) fn refusing(self, names: &[&str]) -> Declared {
        self.each(|spec| spec.is_refused |= names.contains(&spec.name))
    }

    /// Gives an option of a shared struct the help that suits this analysis.
    pub(crate) fn reword(self, name: &str, help: &'static str) -> Declared {
        self.each(|spec| {
            if spec.name == name {
                (spec.help, spec.default) = (help, None);
            }
        })
    }

    /// A list of ages.
    pub(crate) fn ages(self) -> Declared {
        self.value("T1,T2,…").rule(Rule::NotNegative)
    }

    /// A confidence level.
    pub(crate) fn level(self) -> Declared {
        self.value("P").rule(Rule::Level)
    }
}
