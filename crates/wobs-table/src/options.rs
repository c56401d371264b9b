//! What a caller can say about a file.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

#[cfg(feature = "arrow")]
use arrow_array::RecordBatch;

/// Where data come from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source {
    /// A file, a folder of Parquet files, or standard input if the path is `-`.
    Path(PathBuf),
    /// A file's contents.
    Bytes(Vec<u8>),
    /// What [`arrow_60`](Source::arrow_60) makes.
    #[cfg(feature = "arrow")]
    #[doc(hidden)]
    #[non_exhaustive]
    Batches(Vec<RecordBatch>),
}

impl Source {
    /// Batches of Arrow 60 with one schema. Those of any other version can be passed as the
    /// [`Bytes`](Source::Bytes) of an Arrow IPC file.
    #[cfg(feature = "arrow")]
    pub fn arrow_60(batches: Vec<RecordBatch>) -> Source {
        Source::Batches(batches)
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        match self {
            Source::Path(path) if path.as_os_str() == "-" => "standard input".into(),
            Source::Path(path) => path.display().to_string(),
            _ => "the data".into(),
        }
    }
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Source {
    fn from(path: &P) -> Source {
        Source::Path(path.as_ref().to_owned())
    }
}

/// A word that is not one of an option's values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{word}` is not one of {}", known.join(", "))]
pub struct UnknownName {
    word: String,
    known: &'static [&'static str],
}

/// The error for a word that is none of `known`.
pub fn unknown_name(word: &str, known: &'static [&'static str]) -> UnknownName {
    UnknownName { word: word.into(), known }
}

/// Defines an enum whose values have names on the command line.
macro_rules! named {
    ($(#[$doc:meta])* $enum:ident { $($(#[$each:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $enum {
            $($(#[$each])* $variant,)*
        }

        impl $enum {
            /// The names of all values.
            #[doc(hidden)]
            pub const NAMES: &[&str] = &[$($name),*];

            /// The name that the command line uses.
            pub fn name(self) -> &'static str {
                match self {
                    $($enum::$variant => $name,)*
                }
            }
        }

        impl fmt::Display for $enum {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str(self.name())
            }
        }

        impl FromStr for $enum {
            type Err = UnknownName;

            fn from_str(word: &str) -> Result<$enum, UnknownName> {
                match word {
                    $($name => Ok($enum::$variant),)*
                    _ => Err(unknown_name(word, $enum::NAMES)),
                }
            }
        }
    };
}

named! {
    /// The unit of ages that are worked out from dates.
    TimeUnit {
        /// Seconds.
        Seconds = "seconds",
        /// Minutes.
        Minutes = "minutes",
        /// Hours.
        Hours = "hours",
        /// Days of 24 hours.
        Days = "days",
        /// Weeks.
        Weeks = "weeks",
        /// Twelfths of a year.
        Months = "months",
        /// Years of 365.25 days.
        Years = "years",
    }
}

named! {
    /// The order of the parts of a date such as 01/02/03.
    DateOrder {
        /// Day, month, year.
        DayFirst = "dmy",
        /// Month, day, year.
        MonthFirst = "mdy",
        /// Year, month, day.
        YearFirst = "ymd",
    }
}

named! {
    /// The mark before the decimals. The other mark then separates thousands.
    Decimal {
        /// 1,234.5
        Point = "point",
        /// 1.234,5
        Comma = "comma",
    }
}

/// How to open a file. Whatever is left unset is found from the file itself.
#[derive(Clone, Debug)]
pub struct OpenOptions {
    /// The sheet of a workbook, by name or by position counted from 1.
    pub sheet: Option<String>,
    /// The option that names the sheet of this file, for remedies.
    pub sheet_option: &'static str,
    /// The label of the text's encoding.
    pub encoding: Option<String>,
    /// The ASCII character between fields. A space stands for any run of blanks.
    pub separator: Option<u8>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// How many kinds of column the cells of a row are known names for, which tells a header.
    pub known_names: fn(&[String]) -> usize,
}

impl Default for OpenOptions {
    fn default() -> OpenOptions {
        OpenOptions {
            sheet: None,
            sheet_option: "sheet",
            encoding: None,
            separator: None,
            decimal: None,
            known_names: |_| 0,
        }
    }
}
